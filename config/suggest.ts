import { closest, distance } from "fastest-levenshtein";

/** A sentence that names the nearest known word, or all of them when none is near. */
export function suggest(word: string, known: readonly string[]): string {
  if (known.length === 0) return "";
  const nearest = closest(word, known);
  const isNear = distance(word.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, word.length / 2);
  return isNear ? `Did you mean "${nearest}"?` : `Known: ${known.join(", ")}.`;
}
