// The source behind ReqhouseExporter.
import { clock } from "../../../config/clock";
import { UsageError } from "../../../config/errors";
import { DURATION_HINT, parseDuration } from "../../../config/units";
import { holdingProcess } from "../../../schema/engine/connection";
import type { Ingest } from "../../ingest";
import { inBackground } from "../../runtime/background";
import type { Facts } from "../../runtime/facts";
import { guard } from "../../runtime/report";
import type { SpanData } from "../../tracing/span-data";
import { preloaded } from "../preload";
import { Assembler } from "./assembler";
import { noteRequest, notStored, storeKey } from "./repeats";

const TICK_MS = 200;

export class ExportedSpans {
  readonly #ingest: Ingest;
  readonly #storeKey: string;
  readonly #assembler: Assembler;
  readonly #timer: NodeJS.Timeout;
  /** Requests to look for in the store. They stay here until it has answered. */
  readonly #unsure = new Set<Facts>();
  #lookUp: Promise<void> | undefined;

  constructor(ingest: Ingest, waitForChildren: unknown) {
    const waitMs = parseDuration(String(waitForChildren));
    if (waitMs === undefined) throw new UsageError(`options: "waitForChildren": expected ${DURATION_HINT}`);
    this.#ingest = ingest;
    this.#storeKey = storeKey(ingest.config);
    this.#assembler = new Assembler(ingest.config, ingest.identity, {
      // Only now, so that a process that serves no request starts nothing.
      onArrival: (identity) => ingest.open(identity),
      onComplete: (facts) => this.#admit(facts),
      onFailure: (error) => ingest.countFailure(error),
    });
    ingest.beforeProcessEnd(() => {
      this.#assembler.release();
      this.#addUnsure([...this.#unsure]);
    });
    const tick = (): void => {
      this.#assembler.release(waitMs);
      void this.#settleUnsure();
    };
    this.#timer = inBackground(() => clock.setInterval(() => guard(tick), TICK_MS).unref());
  }

  add(spans: readonly SpanData[]): void {
    const recorded = preloaded.recording?.ingest.config;
    if (recorded?.storage && storeKey(recorded) === this.#storeKey) return;
    const now = clock.monotonic();
    for (const span of spans) guard(() => this.#assembler.add(span, now));
  }

  async flush(): Promise<void> {
    await this.#releaseAll();
    await this.#ingest.flush();
  }

  async close(): Promise<void> {
    clock.clearTimer(this.#timer);
    await this.#releaseAll();
    await this.#ingest.close();
  }

  async #releaseAll(): Promise<void> {
    this.#assembler.release();
    while (this.#unsure.size > 0) await holdingProcess(this.#settleUnsure());
  }

  #admit(facts: Facts): void {
    const verdict = noteRequest(this.#storeKey, facts);
    if (verdict === "new") this.#ingest.add(facts);
    else if (verdict === "unsure") this.#unsure.add(facts);
  }

  #addUnsure(requests: Facts[]): void {
    for (const facts of requests) if (this.#unsure.delete(facts)) this.#ingest.add(facts);
  }

  async #settleUnsure(): Promise<void> {
    if (!this.#lookUp && this.#unsure.size > 0) {
      const asked = [...this.#unsure];
      this.#lookUp = notStored(this.#ingest.config, asked).then((missing) => {
        this.#addUnsure(missing);
        for (const facts of asked) this.#unsure.delete(facts);
        this.#lookUp = undefined;
      });
    }
    await this.#lookUp;
  }
}
