import { getHeapSpaceStatistics, getHeapStatistics } from "node:v8";
import type { RequestStats } from "../../../config/sections/diagnostics";

export type HeapGrowth = Pick<RequestStats, "heapBytes" | "heapBytesBySpace" | "inexact">;

/** There is one heap, so what it gains during a request is that request's only if no other ran meanwhile. */
export class HeapMeter {
  readonly #bySpace: boolean;
  #running = 0;
  #started = 0;

  constructor(bySpace: boolean) {
    this.#bySpace = bySpace;
  }

  /** Gives the function that ends the measurement. Call that once. */
  start(): () => HeapGrowth {
    const hadCompany = this.#running++ > 0;
    const ordinal = ++this.#started;
    const before = this.#read();
    return () => {
      const growth = this.#read().map(
        ([space, bytes], index) => [space, bytes - (before[index]?.[1] ?? 0)] as const,
      );
      this.#running--;
      return {
        heapBytes: growth.reduce((sum, [, bytes]) => sum + bytes, 0),
        heapBytesBySpace: this.#bySpace ? Object.fromEntries(growth) : {},
        inexact: hadCompany || this.#started !== ordinal,
      };
    };
  }

  #read(): [space: string, usedBytes: number][] {
    if (!this.#bySpace) return [["", getHeapStatistics().used_heap_size]];
    return getHeapSpaceStatistics().map((space) => [space.space_name, space.space_used_size]);
  }
}
