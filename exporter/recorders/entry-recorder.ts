// Adds one kind of entry to requests. Queries, exceptions, logs and the app's own recorders are built on it.

import { currentRequest } from "../runtime/current";
import type { Entry, RequestFacts } from "../runtime/facts";
import { guard } from "../runtime/report";
import { toText, toTextMap } from "../runtime/to-text";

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

interface Tally {
  kept: number;
  sums: Map<string, Entry> | undefined;
}

const DEFAULT_MAX_PER_REQUEST = 100;
const SUMMED_NAMES = 100;
const MAX_FLAGS = 16;

function durationOf(entry: RecorderEntry): number {
  const durationMs = Number(entry.durationMs);
  return Number.isFinite(durationMs) && durationMs > 0 ? durationMs : 0;
}

export class EntryRecorder {
  readonly kind: string;
  readonly #keepMs: number;
  readonly #maxPerRequest: number;
  readonly #tallies = new WeakMap<RequestFacts, Tally>();

  constructor({ kind, keep = 0, maxPerRequest = DEFAULT_MAX_PER_REQUEST }: EntryLimits & { kind: string }) {
    this.kind = kind;
    this.#keepMs = keep;
    this.#maxPerRequest = maxPerRequest;
  }

  record(entry: RecorderEntry): void {
    const state = currentRequest();
    if (state) guard(() => this.add(state.facts, entry, Math.max(0, state.elapsedMs() - durationOf(entry))));
  }

  /** Whether the request's next entry is kept on its own. */
  hasRoom(facts: RequestFacts): boolean {
    return (this.#tallies.get(facts)?.kept ?? 0) < this.#maxPerRequest;
  }

  /** Gives the entry that now stands for it: its own, or past the cap the sum of those with its name. */
  add(facts: RequestFacts, input: RecorderEntry, offsetMs: number): Entry {
    const name = toText(input.name);
    const durationMs = durationOf(input);
    let tally = this.#tallies.get(facts);
    if (!tally) {
      tally = { kept: 0, sums: undefined };
      this.#tallies.set(facts, tally);
    }
    if (tally.kept++ < this.#maxPerRequest) return this.#append(facts, input, name, offsetMs, durationMs);

    facts.markTruncated(this.kind);
    tally.sums ??= new Map();
    const group = tally.sums.has(name) || tally.sums.size < SUMMED_NAMES ? name : "(other)";
    let sum = tally.sums.get(group);
    if (sum) {
      sum.count++;
      sum.durationMs += durationMs;
    } else {
      sum = this.#append(facts, { name: group, flags: ["summed"] }, group, offsetMs, durationMs);
      tally.sums.set(group, sum);
    }
    return sum;
  }

  #append(
    facts: RequestFacts,
    input: RecorderEntry,
    name: string,
    offsetMs: number,
    durationMs: number,
  ): Entry {
    const entry: Entry = {
      kind: this.kind,
      name,
      message: toText(input.message ?? ""),
      offsetMs,
      durationMs,
      count: 1,
      flags: Array.isArray(input.flags) ? input.flags.slice(0, MAX_FLAGS).map((flag) => toText(flag)) : [],
      data: toTextMap(input.data),
      tags: toTextMap(input.tags),
      keepMs: this.#keepMs,
    };
    facts.entries.push(entry);
    return entry;
  }
}
