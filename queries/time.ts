import { UsageError } from "../config/errors";

const formats = new Map<string, Intl.DateTimeFormat>();

function offsetFormat(zone: string): Intl.DateTimeFormat {
  const format =
    formats.get(zone) ?? new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset" });
  if (formats.size < 100) formats.set(zone, format);
  return format;
}

/** The zone's name in the case that ClickHouse knows it by. */
export function checkZone(zone: string): string {
  try {
    const known = offsetFormat(zone).resolvedOptions().timeZone;
    if (/^[a-z]/i.test(known)) return known;
  } catch {
    // Reported below.
  }
  throw new UsageError(`unknown time zone "${zone}"; expected a name such as UTC or Europe/Berlin`);
}

/** Like "+03:30". */
function offsetText(epochMs: number, zone: string): string {
  return /GMT([+-]\d\d:\d\d)/.exec(offsetFormat(zone).format(epochMs))?.[1] ?? "+00:00";
}

function offsetMs(offset: string): number {
  return -Date.parse(`1970-01-01T00:00:00${offset}`);
}

/** Rewrites a UTC ISO time as the same instant on the zone's clock, with its offset. */
export function inZone(utc: string, zone: string): string {
  const epochMs = Date.parse(utc);
  if (zone === "UTC" || !utc.endsWith("Z") || Number.isNaN(epochMs)) return utc;
  const offset = offsetText(epochMs, zone);
  return `${new Date(epochMs + offsetMs(offset)).toISOString().slice(0, 19)}${utc.slice(19, -1)}${offset}`;
}

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)? ?(Z|[+-]\d\d:?\d\d)?$/;

/** Epoch milliseconds of an ISO date or time. One without an offset is on the zone's clock. */
export function parseTime(text: string, zone: string): number | undefined {
  const [, date, minutes = "00:00", seconds = ":00", offset] = TIME.exec(text.trim()) ?? [];
  const onClock = Date.parse(`${date}T${minutes}${seconds}Z`);
  // Date.parse turns February 30 into a day in March.
  if (Number.isNaN(onClock) || !new Date(onClock).toISOString().startsWith(`${date}T`)) return undefined;
  if (offset) {
    const epochMs = Date.parse(`${date}T${minutes}${seconds}${offset}`);
    return Number.isNaN(epochMs) ? undefined : epochMs;
  }
  const guess = onClock - offsetMs(offsetText(onClock, zone));
  return onClock - offsetMs(offsetText(guess, zone));
}
