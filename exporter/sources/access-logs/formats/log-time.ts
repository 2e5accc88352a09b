const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const CLOCK_AND_ZONE = String.raw`(\d\d:\d\d:\d\d)(?:[.,](\d+))? ?(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)`;
const COMMON = new RegExp(String.raw`^(\d\d?)/([a-z]{3})/(\d{4}):${CLOCK_AND_ZONE}$`, "i");
const ISO = new RegExp(String.raw`^(\d{4})-(\d\d)-(\d\d)[T ]${CLOCK_AND_ZONE}$`, "i");

const twoDigits = (value: number | string): string => String(value).padStart(2, "0");

function instant(date: string, [clock, fraction = "", hours = "+00", minutes = "00"]: string[]): number {
  // Date.parse turns February 30 into a day in March.
  if (new Date(date).getUTCDate() !== Number(date.slice(-2))) return Number.NaN;
  return Date.parse(`${date}T${clock}.${fraction.padEnd(3, "0").slice(0, 3)}${hours}:${minutes}`);
}

/** Epoch milliseconds of "10/Oct/2026:13:55:36 -0700" or of ISO 8601. NaN for anything else, and without a zone. */
export function parseLogTime(text: string): number {
  const [, day, monthName, year, ...time] = COMMON.exec(text) ?? [];
  if (day && monthName) {
    const month = MONTHS.indexOf(monthName.toLowerCase()) + 1;
    return instant(`${year}-${twoDigits(month)}-${twoDigits(day)}`, time);
  }
  const iso = ISO.exec(text);
  return iso ? instant(iso.slice(1, 4).join("-"), iso.slice(4)) : Number.NaN;
}
