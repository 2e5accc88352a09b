// Writes log lines the way the servers do.
import { BROWSER } from "../../../support/http.mjs";

export const DAY = 86_400_000;
/** A whole second, well within the default retention. */
export const START = Math.floor((Date.now() - 2 * DAY) / 1000) * 1000;

export function logTime(epochMs, offsetMinutes = 0) {
  const [, day, month, year, clock] = new Date(epochMs + offsetMinutes * 60_000).toUTCString().split(" ");
  const zone = new Date(Math.abs(offsetMinutes) * 60_000).toISOString().slice(11, 16).replace(":", "");
  return `${day}/${month}/${year}:${clock} ${offsetMinutes < 0 ? "-" : "+"}${zone}`;
}

export function common({
  ip = "203.0.113.5",
  user = "-",
  time = START,
  offset,
  path = "/",
  status = 200,
  bytes = 5120,
} = {}) {
  return `${ip} - ${user} [${logTime(time, offset)}] "GET ${path} HTTP/1.1" ${status} ${bytes}`;
}

export function combined({ agent = BROWSER, ...fields } = {}) {
  return `${common(fields)} "-" "${agent}"`;
}

/** Lines `from` to `to` (not included) of an endless log with a request every second. */
export function numbered(from, to) {
  return Array.from({ length: to - from }, (_, index) => {
    const n = from + index;
    return `${combined({ time: START + n * 1000, path: `/articles/${n}` })} 0.${String(n % 1000).padStart(3, "0")}`;
  });
}

export const fileOf = (lines) => lines.map((line) => `${line}\n`).join("");
