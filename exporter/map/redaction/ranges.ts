// Secrets are first located and then replaced all at once, so that masking one never hides another from the search.

export const REDACTED = "[REDACTED]";

export interface Range {
  start: number;
  end: number;
  /** A JSON number, array or object, whose mask needs quotes for the text to stay JSON. */
  needsQuotes?: boolean;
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
