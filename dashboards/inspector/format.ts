// Numbers and times as people read them. Times arrive as ISO text that is already on the chosen zone's clock.

export const NONE = "–";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const plain = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const threeDigits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const short = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export type NumberFormat = (value: number | null | undefined) => string;

function known(format: (value: number) => string): NumberFormat {
  return (value) => (value === null || value === undefined ? NONE : format(value));
}

export const number = known((value) => (Math.abs(value) < 1 ? threeDigits : plain).format(value));
export const compact = known((value) => short.format(value));
export const percent = known((share) => `${threeDigits.format(share * 100)}%`);

export const milliseconds = known((ms) => {
  if (ms < 999.5) return `${threeDigits.format(Number(ms.toFixed(2)))} ms`;
  if (ms < 59_950) return `${threeDigits.format(ms / 1000)} s`;
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}m ${seconds % 60}s` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
});

export const seconds = known((value) => (value === 0 ? "0 s" : milliseconds(value * 1000)));

export const bytes = known((size) => {
  const power = Math.min(Math.floor(Math.log2(Math.max(size, 1)) / 10), 4);
  const amount = size / 1024 ** power;
  return `${amount < 100 ? threeDigits.format(amount) : Math.round(amount)} ${["B", "KB", "MB", "GB", "TB"][power]}`;
});

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${number(count)} ${count === 1 ? one : many}`;
}

/** Like "Mar 1", with the year if it is not this one. */
export function day(iso: string): string {
  const year = iso.slice(0, 4);
  const date = `${MONTHS[Number(iso.slice(5, 7)) - 1]} ${Number(iso.slice(8, 10))}`;
  return Number(year) === new Date().getFullYear() ? date : `${date} ${year}`;
}

export function minute(iso: string): string {
  return `${day(iso)}, ${iso.slice(11, 16)}`;
}

export function moment(iso: string): string {
  return `${day(iso)}, ${iso.slice(11, 19)}`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** A path or query with its escapes read, but for those of reserved and invisible characters. */
export function readable(target: string): string {
  try {
    return decodeURI(target).replace(/\p{C}/gu, encodeURIComponent);
  } catch {
    return target;
  }
}

/** For a path that is decoded already: controls such as those of writing direction become escapes again. */
export function visible(text: unknown): string {
  return String(text).replace(/[\u202a-\u202e\u2066-\u2069]/g, encodeURIComponent);
}

const regions = new Intl.DisplayNames("en", { type: "region" });

export function countryName(code: string): string {
  return (/^[A-Z]{2}$/.test(code) && regions.of(code)) || code;
}
