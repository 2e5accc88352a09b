import { parseAccessLine } from "./access-log";
import { isCaddyEntry, parseCaddyEntry } from "./caddy";
import { parseOwnEntry } from "./json-lines";
import type { Parsed, ParseOptions } from "./logged-request";

/** The tables keep time as seconds from 1970 in 32 bits. */
const END_OF_TIME = Date.UTC(2106, 0);

function parseJsonLine(line: string, options: ParseOptions): Parsed {
  let entry: Record<string, unknown>;
  try {
    entry = JSON.parse(line.replace(/,$/, ""));
  } catch {
    return "not valid JSON";
  }
  return isCaddyEntry(entry) ? parseCaddyEntry(entry, options) : parseOwnEntry(entry);
}

/** Each line is judged by itself, since a log's format can change in its middle. */
export function parseLine(line: string, options: ParseOptions): Parsed {
  const parsed = line.startsWith("{") ? parseJsonLine(line, options) : parseAccessLine(line, options);
  if (typeof parsed === "string" || (parsed.timestamp >= 0 && parsed.timestamp < END_OF_TIME)) return parsed;
  return "its time is not between 1970 and 2105";
}
