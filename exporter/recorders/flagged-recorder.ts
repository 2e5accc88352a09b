import type { Entry, RequestFacts } from "../runtime/facts";
import { type EntryLimits, EntryRecorder, type RecorderEntry } from "./entry-recorder";

/** Past the cap it sums entries by name and flags, so that counting by a flag stays exact. */
export class FlaggedRecorder {
  readonly #kind: string;
  readonly #keep: number | undefined;
  readonly #kept: EntryRecorder;
  readonly #sums = new Map<string, EntryRecorder>();

  constructor(kind: string, { maxPerRequest, keep }: EntryLimits) {
    this.#kind = kind;
    this.#keep = keep;
    this.#kept = new EntryRecorder({ kind, keep, maxPerRequest });
  }

  hasRoom(facts: RequestFacts): boolean {
    return this.#kept.hasRoom(facts);
  }

  add(facts: RequestFacts, input: RecorderEntry, offsetMs: number): Entry {
    return this.hasRoom(facts) ? this.#kept.add(facts, input, offsetMs) : this.sum(facts, input, offsetMs);
  }

  sum(facts: RequestFacts, input: RecorderEntry, offsetMs: number): Entry {
    const flags = input.flags ?? [];
    const key = flags.join();
    let sums = this.#sums.get(key);
    if (!sums) {
      sums = new EntryRecorder({ kind: this.#kind, keep: this.#keep, maxPerRequest: 0 });
      this.#sums.set(key, sums);
    }
    const entry = sums.add(facts, input, offsetMs);
    entry.flags = ["summed", ...flags];
    return entry;
  }
}
