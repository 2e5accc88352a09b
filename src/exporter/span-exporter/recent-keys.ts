/** A set that holds at least the last `size` keys, and at most twice as many. */
export class RecentKeys {
  readonly #size: number;
  #recent = new Set<string>();
  #older = new Set<string>();
  #recentSince = Number.NEGATIVE_INFINITY;
  /** Every key added after this time, in epoch milliseconds, is still here. */
  completeSince = Number.NEGATIVE_INFINITY;

  constructor(size: number) {
    this.#size = size;
  }

  has(key: string): boolean {
    return this.#recent.has(key) || this.#older.has(key);
  }

  add(key: string): void {
    if (this.#recent.size >= this.#size) {
      [this.#older, this.#recent] = [this.#recent, new Set()];
      [this.completeSince, this.#recentSince] = [this.#recentSince, Date.now()];
    }
    this.#recent.add(key);
  }
}
