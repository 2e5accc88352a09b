import type { Batch, BatchLabel } from "../batch/batch-format";
import { firstShipment, type Shipment, total } from "./shipment";

/** Where batches wait while the data directory cannot be written. */
export class MemorySpool {
  readonly #maxSize: number;
  #loose: Batch[] = [];
  #shipped: Batch[] = [];

  constructor(maxSize: number) {
    this.#maxSize = maxSize;
  }

  list(): BatchLabel[] {
    return labelsOf([...this.#shipped, ...this.#loose]);
  }

  /** False if there is no room. */
  put(batch: Batch, evenIfFull = false): boolean {
    if (!evenIfFull && total(this.list(), "size") + batch.label.size > this.#maxSize) return false;
    this.#loose.push(batch);
    return true;
  }

  /** False if it is too late to take the batch back. */
  withdraw({ id }: BatchLabel): boolean {
    const index = this.#loose.findIndex(({ label }) => label.id === id);
    return index >= 0 && this.#loose.splice(index, 1).length > 0;
  }

  /** The same shipment until it is removed. */
  take(until: number): Shipment | undefined {
    const isFresh = this.#shipped.length === 0;
    if (isFresh) {
      const due = labelsOf(this.#loose).filter(({ sealedAt }) => sealedAt <= until);
      this.#shipped = this.#loose.splice(0, firstShipment(due).length);
    }
    const batches = this.#shipped;
    const remove = async (): Promise<void> => {
      if (this.#shipped === batches) this.#shipped = [];
    };
    return batches.length > 0 ? { batches, isFresh, remove } : undefined;
  }

  /** Empties it. The batches of `shipped` may have been sent, and must stay together. */
  evacuate(): { shipped: Batch[]; loose: Batch[] } {
    const content = { shipped: this.#shipped, loose: this.#loose };
    this.#shipped = [];
    this.#loose = [];
    return content;
  }
}

function labelsOf(batches: Batch[]): BatchLabel[] {
  return batches.map(({ label }) => label);
}
