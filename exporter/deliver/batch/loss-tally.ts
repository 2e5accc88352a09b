import { clock } from "../../../config/clock";
import { type LossRow, lossRows } from "../../../schema/tables";
import { randomNonce } from "../../runtime/ids";
import type { Spool } from "../spool/spool";
import { BatchBuilder } from "./batch-builder";
import { type BatchLabel, type Origin, sealBatch } from "./batch-format";

export type Loss = Omit<LossRow, "nonce">;

/** Past this many rows, losses of one kind are no longer told apart by their second. */
const TIMED_ROWS = 1000;

export function lossOf({ service, environment }: Origin, reason: string, requests: number): Loss {
  return { timestamp: clock.now(), service, environment, reason, method: "", endpoint: "", requests };
}

/**
 * Counts requests that were not stored. The counts must be saved even when the spool is full, so they go
 * in a batch of their own, which replaces the one before it for as long as that one waits.
 */
export class LossTally {
  #unsaved = new Map<string, Loss>();
  #saved: { label: BatchLabel; losses: Map<string, Loss> } | undefined;

  add(loss: Loss): void {
    addTo(this.#unsaved, loss);
  }

  save(spool: Spool, origin: Origin): void {
    if (this.#unsaved.size === 0) return;
    const losses =
      this.#saved && spool.withdraw(this.#saved.label) ? this.#saved.losses : new Map<string, Loss>();
    for (const loss of this.#unsaved.values()) addTo(losses, loss);
    this.#unsaved = new Map();
    const builder = new BatchBuilder();
    for (const loss of losses.values()) builder.addRow(lossRows, { ...loss, nonce: randomNonce() });
    const batch = sealBatch(origin, builder.build());
    spool.put(batch, true);
    this.#saved = { label: batch.label, losses };
  }
}

function addTo(losses: Map<string, Loss>, loss: Loss): void {
  const second = losses.size < TIMED_ROWS ? Math.floor(loss.timestamp / 1000) : "";
  const key = [second, loss.service, loss.environment, loss.reason, loss.method, loss.endpoint].join("\n");
  const known = losses.get(key);
  if (known) known.requests += loss.requests;
  else losses.set(key, loss);
}
