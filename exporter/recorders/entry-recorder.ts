// Caps and sums the entries of one kind, for the built-in recorders and the app's own alike.
import { addToTally, type Entry, type Facts, markTruncated } from "../runtime/facts";
import { guard } from "../runtime/report";
import { toText, toTextMap } from "../runtime/to-text";
import { currentUnit } from "../runtime/unit-of-work";
import { addToSums } from "./entry-sums";

export interface RecorderEntry {
  /** What entries are grouped and counted by. */
  name: string;
  message?: string | undefined;
  /** How long it took, up to now. */
  durationMs?: number | undefined;
  flags?: string[] | undefined;
  data?: Record<string, unknown> | undefined;
  tags?: Record<string, unknown> | undefined;
}

export interface EntryLimits {
  maxPerRequest?: number | undefined;
  /** In milliseconds. */
  keep?: number | undefined;
}

interface EntryOptions extends EntryLimits {
  kind: string;
  /** The keys of `data` that a sum keeps. Numbers are added up. */
  summedData?: string[];
}

const DEFAULT_MAX_PER_REQUEST = 100;
const MAX_FLAGS = 16;

function durationOf(entry: RecorderEntry): number {
  const durationMs = Number(entry.durationMs);
  return Number.isFinite(durationMs) && durationMs > 0 ? durationMs : 0;
}

export class EntryRecorder {
  readonly #options: EntryOptions;

  constructor(options: EntryOptions) {
    this.#options = options;
  }

  /** Adds an entry that ends now to the current unit of work, if there is one. It never throws. */
  record(input: RecorderEntry): void {
    const unit = currentUnit();
    if (unit) guard(() => this.add(unit.facts, input, Math.max(0, unit.elapsedMs() - durationOf(input))));
  }

  /** Whether the next entry is kept on its own. */
  hasRoom(facts: Facts): boolean {
    return (facts.tallies?.get(this) ?? 0) < (this.#options.maxPerRequest ?? DEFAULT_MAX_PER_REQUEST);
  }

  /** Gives the entry that now stands for it: its own, or past the cap a sum. */
  add(facts: Facts, input: RecorderEntry, offsetMs: number): Entry {
    if (!this.hasRoom(facts)) return this.sum(facts, input, offsetMs);
    const entry = this.#entryOf(input, offsetMs);
    addToTally(facts, this, 1);
    facts.entries.push(entry);
    return entry;
  }

  /** Only counts it, with the others that have its name and flags. */
  sum(facts: Facts, { name, durationMs, flags, data }: RecorderEntry, offsetMs: number): Entry {
    const kept = this.#options.summedData?.map((key) => [key, data?.[key]]);
    markTruncated(facts, this.#options.kind);
    return addToSums(
      facts,
      this.#entryOf({ name, durationMs, flags, data: kept && Object.fromEntries(kept) }, offsetMs),
    );
  }

  #entryOf(input: RecorderEntry, offsetMs: number): Entry {
    return {
      kind: this.#options.kind,
      name: toText(input.name),
      message: toText(input.message ?? ""),
      offsetMs,
      durationMs: durationOf(input),
      count: 1,
      flags: Array.isArray(input.flags) ? input.flags.slice(0, MAX_FLAGS).map((flag) => toText(flag)) : [],
      data: toTextMap(input.data),
      tags: toTextMap(input.tags),
      keepMs: this.#options.keep ?? 0,
    };
  }
}
