export const DAY_MS = 86_400_000;
const MS_PER_UNIT: Record<string, number> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: DAY_MS,
  w: 7 * DAY_MS,
  mo: 30.5 * DAY_MS,
  y: 365.25 * DAY_MS,
};
const BYTES_PER_UNIT: Record<string, number> = { b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30 };

export const DURATION_HINT = 'a duration such as "10m" or "30d" (ms, s, m, h, d, w, mo, y)';

function parseQuantity(text: string, units: Record<string, number>): number | undefined {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/.exec(text.trim()) ?? [];
  const value = Math.round(Number(amount) * Number(units[unit]));
  return value > 0 && Number.isSafeInteger(value) ? value : undefined;
}

/** Milliseconds in a text like "30d", or undefined. Units are lower case: "1M" could be a minute or a month. */
export function parseDuration(text: string): number | undefined {
  return parseQuantity(text, MS_PER_UNIT);
}

/** Bytes in a text like "512MB", or undefined. */
export function parseSize(text: string): number | undefined {
  return parseQuantity(text.toLowerCase(), BYTES_PER_UNIT);
}
