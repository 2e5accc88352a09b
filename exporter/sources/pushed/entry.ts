// The JSON entry with which a program in any language pushes a request. docs/import.md describes it.
import { hash } from "node:crypto";
import * as v from "valibot";
import { clock } from "../../../config/clock";
import { describeError } from "../../../config/errors";
import { converted, count, flag, isPlainObject, method, section, text } from "../../../config/values";
import { Facts } from "../../runtime/facts";
import { emptyTextMap, toWire } from "../../runtime/text";

const MAX_BYTES = 64 * 2 ** 10;
const EARLIEST = Date.UTC(2000, 0);
const CLOCK_SKEW_MS = 86_400_000;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:?\d\d)$/i;
const ABSOLUTE_URL = /^(https?):\/\/(?:[^/?#]*@)?([^/?#]*)([^#]*)/i;

function parseTime(input: unknown): number {
  if (typeof input === "number") return Math.floor(input);
  const day = ISO_TIME.exec(String(input))?.[1];
  // Date.parse would turn 31 February into a day of March.
  return day && new Date(day).toISOString().startsWith(day) ? Date.parse(String(input)) : Number.NaN;
}

const time = converted<string | number, number>(
  "epoch milliseconds or ISO 8601 with a zone, between the year 2000 and tomorrow",
  (input) => [parseTime(input)].find((ms) => ms >= EARLIEST && ms <= clock.now() + CLOCK_SKEW_MS),
);

/** A larger number has lost digits in JSON.parse. */
function scalarText(input: unknown): string | undefined {
  const isExact = typeof input === "number" && Math.abs(input) <= Number.MAX_SAFE_INTEGER;
  return isExact || typeof input === "string" || typeof input === "boolean" ? String(input) : undefined;
}

const textMap = converted<object, Record<string, string>>(
  "an object of texts, lists of texts or numbers below 2^53",
  (input) => {
    // PHP writes an empty map as a list.
    if (!isPlainObject(input) && JSON.stringify(input) !== "[]") return undefined;
    const map = emptyTextMap();
    for (const [key, value] of Object.entries(input as object)) {
      if (value === null) continue;
      const texts = [value].flat().map(scalarText);
      if (texts.includes(undefined)) return undefined;
      map[key] = texts.join(", ");
    }
    return map;
  },
);

const name = v.pipe(v.string("a text"), v.maxLength(256, "at most 256 characters"));
const matching = (pattern: RegExp, expected: string): v.GenericSchema<string> =>
  v.pipe(v.string(expected), v.regex(pattern, expected));

const entrySchema = section({
  service: v.pipe(name, text),
  method,
  url: matching(/^(\/|https?:\/\/|\*$)/i, 'a path with its query, such as "/a?b=1", or a whole URL'),
  status: converted<number, number>("a status from 100 to 999", (input) =>
    Number.isInteger(input) && Number(input) >= 100 && Number(input) <= 999 ? Number(input) : undefined,
  ),
  timestamp: v.optional(time),
  duration_ms: v.optional(v.pipe(v.number("a number"), v.finite("a number"), v.minValue(0, "0 or more"))),
  route: v.optional(matching(/^(\/|$)/, 'a template such as "/users/:id"'), ""),
  params: v.optional(textMap),
  headers: v.optional(textMap, {}),
  ip: v.optional(name, ""),
  http_version: v.optional(name, ""),
  aborted: v.optional(flag, false),
  request_bytes: v.optional(count, 0),
  response_bytes: v.optional(count, 0),
  response_type: v.optional(name, ""),
  user_id: v.optional(converted<string | number, string>("a text, or a number below 2^53", scalarText), ""),
  tags: v.optional(textMap),
  trace_id: v.optional(matching(/^([0-9a-f]{32})?$/i, "32 hex digits"), ""),
  environment: v.optional(name, ""),
  release: v.optional(name, ""),
  hostname: v.optional(name, ""),
});

/** Reasons never quote a value, which may be a secret. */
function parseEntry(bytes: Buffer): v.InferOutput<typeof entrySchema> {
  if (bytes.length > MAX_BYTES)
    throw new Error(`the entry has ${bytes.length} bytes, more than ${MAX_BYTES}`);
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  } catch (error) {
    const position = / at position \d+/.exec(describeError(error))?.[0] ?? "";
    const isText = error instanceof SyntaxError && !bytes.includes(0);
    throw new Error(isText ? `not valid JSON${position}` : "not UTF-8 text");
  }
  if (!isPlainObject(json)) throw new Error("expected one JSON object");
  const given = Object.entries(json).filter(([, value]) => value !== null);
  const result = v.safeParse(entrySchema, Object.fromEntries(given), { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const key = JSON.stringify(String(issue.path?.[0]?.key).slice(0, 80));
  if (issue.expected === "never") throw new Error(`unknown key ${key}. ${issue.message}`);
  throw new Error(issue.input === undefined ? `${key} is missing` : `${key}: expected ${issue.message}`);
}

/** Throws the reason if the entry is invalid. The same entry always gives the same request id. */
export function pushedFacts(entryId: string, bytes: Buffer): Facts {
  const entry = parseEntry(bytes);
  const { service, environment, release, hostname } = entry;
  const timestamp = entry.timestamp ?? Number.parseInt(entryId, 10);
  const nonce = hash("sha1", `${entryId} ${bytes}`).slice(0, 16);
  const facts = new Facts({ service, environment, release, hostname }, "push", timestamp, nonce);
  const [, scheme = "", host, target = entry.url] = ABSOLUTE_URL.exec(entry.url) ?? [];
  const headers = Object.entries({ ...(host ? { host } : {}), ...entry.headers });
  return Object.assign(facts, {
    method: entry.method,
    target: toWire(/^[/*]/.test(target) ? target : `/${target}`),
    scheme: scheme.toLowerCase(),
    httpVersion: entry.http_version,
    headers: Object.fromEntries(headers.map(([key, value]) => [key.toLowerCase(), toWire(value)])),
    peerAddress: entry.ip,
    requestBytes: entry.request_bytes,
    route: entry.route,
    params: entry.params,
    status: entry.status,
    aborted: entry.aborted,
    durationMs: entry.duration_ms,
    responseType: entry.response_type,
    responseBytes: entry.response_bytes,
    userId: entry.user_id,
    tags: entry.tags,
    traceId: entry.trace_id.toLowerCase(),
  } satisfies Partial<Facts>);
}
