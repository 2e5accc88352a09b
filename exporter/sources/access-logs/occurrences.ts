// Counts how often each line has come, exactly and in any order, in fixed memory: a full table moves to a temporary
// file. Identical lines have the same time, so a log that is roughly in order hardly ever reads one back.
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { randomNonce } from "../../runtime/ids";

/** A slot is a key and its count, as two doubles. A count of 0 marks it free. */
const SLOT_BYTES = 16;
const DEFAULT_SLOTS = 2 ** 19;

interface TimeRange {
  first: number;
  last: number;
}

const emptyRange = (): TimeRange => ({ first: Number.POSITIVE_INFINITY, last: Number.NEGATIVE_INFINITY });

export class Occurrences {
  readonly #slots: number;
  readonly #table: Float64Array;
  readonly #spilledSlot = new Float64Array(2);
  readonly #spilled: TimeRange[] = [];
  #range = emptyRange();
  #used = 0;
  #file: number | undefined;

  constructor(slots = DEFAULT_SLOTS) {
    this.#slots = slots;
    this.#table = new Float64Array(slots * 2);
  }

  /** How often the line has come so far. `key` is a hash of it, a safe integer. */
  count(key: number, timestamp: number): number {
    let count = this.#table[this.#find(key) + 1] ?? 0;
    for (let table = this.#spilled.length - 1; count === 0 && table >= 0; table--) {
      const range = this.#spilled[table];
      if (range && timestamp >= range.first && timestamp <= range.last) count = this.#readCount(table, key);
    }
    return count;
  }

  /** Counts the line, and gives how often it had come before. */
  add(key: number, timestamp: number): number {
    if (this.#used * 2 >= this.#slots) this.#spill();
    const before = this.count(key, timestamp);
    const at = this.#find(key);
    if (this.#table[at + 1] === 0) this.#used++;
    this.#table[at] = key;
    this.#table[at + 1] = before + 1;
    this.#range.first = Math.min(this.#range.first, timestamp);
    this.#range.last = Math.max(this.#range.last, timestamp);
    return before;
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #find(key: number): number {
    for (let slot = key % this.#slots; ; slot = (slot + 1) % this.#slots) {
      if (this.#table[slot * 2 + 1] === 0 || this.#table[slot * 2] === key) return slot * 2;
    }
  }

  #readCount(table: number, key: number): number {
    for (let slot = key % this.#slots; ; slot = (slot + 1) % this.#slots) {
      readSync(this.#open(), this.#spilledSlot, 0, SLOT_BYTES, (table * this.#slots + slot) * SLOT_BYTES);
      const [found, count = 0] = this.#spilledSlot;
      if (count === 0 || found === key) return count;
    }
  }

  #spill(): void {
    writeFileSync(this.#open(), this.#table);
    this.#spilled.push(this.#range);
    this.#table.fill(0);
    this.#range = emptyRange();
    this.#used = 0;
  }

  #open(): number {
    if (this.#file !== undefined) return this.#file;
    const path = join(tmpdir(), `reqhouse-import-${randomNonce()}`);
    this.#file = openSync(path, "wx+", 0o600);
    // Without a name, it is gone however the process ends.
    unlinkSync(path);
    return this.#file;
  }
}
