// Past its cap, EntryRecorder sums entries by name and flags, so that totals and counts by flag stay exact.
import type { Entry, Facts } from "../runtime/facts";
import { processWide } from "../runtime/process-wide";

export const SUMMED = "summed";
export const OTHER_NAME = "(other)";

/** Of each kind, so many of the most frequent names stay. */
const KEPT_NAMES = 100;
/** How many new sums may come before the rare ones are folded again. */
const SUMS_BETWEEN_FOLDS = 1000;
/** An app may put ids into flags. Later combinations are summed without theirs. */
const MAX_FLAG_SETS = 64;

class Sums {
  readonly byKey = new Map<string, Entry>();
  readonly flagSets = new Set<string>();
  foldAt = SUMS_BETWEEN_FOLDS;
}

const sumsOf = processWide("entry-sums.1", () => new WeakMap<Facts, Sums>());

function merge(facts: Facts, { byKey }: Sums, entry: Entry): Entry {
  const key = `${entry.kind} ${entry.flags}\n${entry.name}`;
  const sum = byKey.get(key);
  if (!sum) {
    byKey.set(key, entry);
    facts.entries.push(entry);
    return entry;
  }
  sum.count += entry.count;
  sum.durationMs += entry.durationMs;
  sum.offsetMs = Math.min(sum.offsetMs, entry.offsetMs);
  for (const name in entry.data) {
    const total = Number(sum.data[name]) + Number(entry.data[name]);
    if (!Number.isNaN(total)) sum.data[name] = String(total);
  }
  return sum;
}

export function addToSums(facts: Facts, entry: Entry): Entry {
  const sums = sumsOf.get(facts) ?? new Sums();
  sumsOf.set(facts, sums);
  if (sums.byKey.size >= sums.foldAt) foldRareSums(facts);
  const flagSet = `${entry.kind} ${entry.flags}`;
  if (sums.flagSets.size < MAX_FLAG_SETS) sums.flagSets.add(flagSet);
  entry.flags = sums.flagSets.has(flagSet) ? [SUMMED, ...entry.flags] : [SUMMED];
  return merge(facts, sums, entry);
}

function rareSums(sums: Entry[]): Entry[] {
  const counts = new Map<string, number>();
  for (const { name, count } of sums)
    if (name !== OTHER_NAME) counts.set(name, (counts.get(name) ?? 0) + count);
  const rareNames = new Map([...counts].sort(([, a], [, b]) => b - a).slice(KEPT_NAMES));
  return sums.filter(({ name }) => rareNames.has(name));
}

/** Turns the sums of rare names into "(other)". */
export function foldRareSums(facts: Facts): void {
  const sums = facts.truncated.length > 0 ? sumsOf.get(facts) : undefined;
  if (!sums) return;
  const all = [...sums.byKey.values()];
  const kinds = [...new Set(all.map(({ kind }) => kind))];
  const rare = new Set(kinds.flatMap((kind) => rareSums(all.filter((sum) => sum.kind === kind))));
  facts.entries = facts.entries.filter((entry) => !rare.has(entry));
  for (const [key, sum] of sums.byKey) if (rare.has(sum)) sums.byKey.delete(key);
  for (const sum of rare) merge(facts, sums, { ...sum, name: OTHER_NAME });
  sums.foldAt = sums.byKey.size + SUMS_BETWEEN_FOLDS;
}
