// Secrets are first located and then replaced all at once, so that masking one never hides another from the search.

export const REDACTED = "[REDACTED]";

export interface Range {
  start: number;
  end: number;
  /** A JSON number, array or object, whose mask needs quotes for the text to stay JSON. */
  needsQuotes?: boolean;
  /** An e-mail address or a long number, which the app may also use as somebody's id. */
  mayBeId?: boolean;
}

export function shifted(ranges: Range[], offset: number): Range[] {
  return ranges.map(({ start, end }) => ({ start: start + offset, end: end + offset }));
}

/** Of each match, the last group that took part, or else all of it. The pattern has the flags d and g. */
export function findGroups(
  text: string,
  pattern: RegExp,
  isWanted: (match: RegExpMatchArray) => boolean = () => true,
): Range[] {
  const ranges: Range[] = [];
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [start, end] = match.indices?.findLast(Boolean) ?? [0, 0];
    if (isWanted(match)) ranges.push({ start, end });
  }
  return ranges;
}

export function maskRanges(text: string, ranges: Range[]): string {
  if (ranges.length === 0) return text;
  let masked = "";
  let position = 0;
  for (const { start, end, needsQuotes } of ranges.sort((a, b) => a.start - b.start || b.end - a.end)) {
    if (start >= position) masked += text.slice(position, start) + (needsQuotes ? `"${REDACTED}"` : REDACTED);
    position = Math.max(position, end);
  }
  return masked + text.slice(position);
}
