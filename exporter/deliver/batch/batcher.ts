import type { ProcessRow, RequestRow, Rows } from "../../../schema/tables";
import { guard, report } from "../../runtime/report";
import type { Spool } from "../spool/spool";
import { BatchBuilder } from "./batch-builder";
import { type Origin, sealBatch } from "./batch-format";
import { LossTally, lossOf } from "./loss-tally";

/** Well within the second after which a finished request must survive `kill -9`. */
export const SEAL_INTERVAL_MS = 400;
const BATCH_BYTES = 2 ** 19;

/** Gives the process's report if one is due. `since` is when the first request of the batch began. */
export type ReportSource = (since: number) => ProcessRow | undefined;

/** Collects rows and losses, and seals them into the spool. No method throws. */
export class Batcher {
  readonly #spool: Spool;
  readonly #origin: Origin;
  readonly #onFull: ((bytes: number) => void) | undefined;
  readonly #losses = new LossTally();
  readonly #batch = new BatchBuilder();
  #firstRequestAt = Number.POSITIVE_INFINITY;
  #unsavedReport: ProcessRow | undefined;
  /** A report travels with requests, so it costs no batch of its own. */
  reportSource: ReportSource | undefined;

  /** `onFull` hears of each batch that was sealed before its time. */
  constructor(spool: Spool, origin: Origin, onFull?: (bytes: number) => void) {
    this.#onFull = onFull;
    this.#spool = spool;
    this.#origin = origin;
  }

  add(rows: Rows): void {
    const before = this.#batch.requestCount;
    try {
      this.#batch.addRows(rows);
      if (rows.request) this.#firstRequestAt = Math.min(this.#firstRequestAt, rows.request.timestamp);
    } catch (error) {
      if (rows.request && this.#batch.requestCount === before) this.countLoss("mapping_failed", 1);
      report(error);
    }
    const { byteLength } = this.#batch;
    if (byteLength < BATCH_BYTES) return;
    this.seal();
    guard(() => this.#onFull?.(byteLength));
  }

  countLoss(reason: string, requests: number): void {
    if (requests > 0) this.#losses.add(lossOf(this.#origin, reason, requests));
  }

  countOverQuota(request: RequestRow): void {
    const { timestamp, method, endpoint } = request;
    this.#losses.add({ ...lossOf(request, "over_quota", 1), timestamp, method, endpoint });
  }

  seal(): void {
    guard(() => this.#sealRows());
    guard(() => this.#losses.save(this.#spool, this.#origin));
  }

  #sealRows(): void {
    if (this.#batch.byteLength === 0) return;
    const due =
      this.#batch.requestCount > 0 ? guard(() => this.reportSource?.(this.#firstRequestAt)) : undefined;
    const process = due ?? this.#unsavedReport;
    const batch = sealBatch(this.#origin, this.#batch.build(), process);
    this.#batch.clear();
    this.#firstRequestAt = Number.POSITIVE_INFINITY;
    const refusal = this.#spool.put(batch);
    this.#unsavedReport = refusal && process;
    if (!refusal) return;
    this.countLoss(refusal, batch.label.requests);
    report(new Error(`the spool is full, so new requests are dropped and counted as "${refusal}"`));
  }
}
