import type { IncomingHttpHeaders } from "node:http";
import { isPlainObject } from "../../../../config/values";
import { CLIENT_CLOSED_REQUEST } from "../../../runtime/facts";
import { toWire } from "../../../runtime/text";
import { parseLogTime } from "./log-time";
import { type LoggedRequest, MS_PER_UNIT, type Parsed, type ParseOptions } from "./logged-request";

type Json = Record<string, unknown>;

const GO_UNITS: Record<string, number> = {
  h: 3_600_000,
  m: 60_000,
  ns: 1e-6,
  µs: MS_PER_UNIT.us,
  ...MS_PER_UNIT,
};

const textOf = (value: unknown): string => (typeof value === "string" ? value : "");
const countOf = (value: unknown): number => (typeof value === "number" ? value : 0);

/** Every line of Caddy's log has these, whether or not it is about a request. */
export function isCaddyEntry(entry: Json): boolean {
  return "ts" in entry && ("msg" in entry || isPlainObject(entry.request));
}

/** A number is in seconds by default. Its size gives away the other choices of `time_format`. */
function timeOf(ts: unknown): number {
  if (typeof ts !== "number") return parseLogTime(textOf(ts));
  const microseconds = ts > 1e17 ? ts / 1000 : ts > 1e11 ? ts * 1000 : ts * 1e6;
  return Math.floor(Math.round(microseconds) / 1000);
}

/** A number of seconds by default, or text like "1m2.5s". */
function durationOf(duration: unknown, { durationUnit = "s" }: ParseOptions): number | undefined {
  if (durationUnit === "none") return undefined;
  if (typeof duration === "number") return duration < 0 ? undefined : duration * MS_PER_UNIT[durationUnit];
  const parts = [
    ...textOf(duration)
      .slice(0, 100)
      .matchAll(/(\d+(?:\.\d+)?)([mnuµ]?s|[hm])/g),
  ];
  if (parts.length === 0) return undefined;
  return parts.reduce((sum, [, amount, unit = ""]) => sum + Number(amount) * (GO_UNITS[unit] ?? 0), 0);
}

function headersOf(logged: unknown): IncomingHttpHeaders {
  const headers: IncomingHttpHeaders = Object.create(null);
  for (const [name, values] of Object.entries(isPlainObject(logged) ? logged : {})) {
    const lowerName = name.toLowerCase();
    headers[lowerName] = toWire(
      [values]
        .flat()
        .map(textOf)
        .join(lowerName === "cookie" ? "; " : ", "),
    );
  }
  return headers;
}

export function parseCaddyEntry(entry: Json, options: ParseOptions): Parsed {
  const { request, status } = entry;
  // The error logger repeats a request that the access logger also has.
  const isAccess = textOf(entry.logger ?? "http.log.access").startsWith("http.log.access");
  if (!isAccess || !isPlainObject(request) || typeof request.uri !== "string" || typeof status !== "number")
    return "a Caddy entry that is not from its access log";
  const timestamp = timeOf(entry.ts);
  if (Number.isNaN(timestamp)) return '"ts" is neither a number nor a time with a zone';

  const response = headersOf(entry.resp_headers);
  const responseType = response["content-type"] ?? "";
  const peer = textOf(request.remote_ip ?? request.remote_addr);
  const facts: LoggedRequest["facts"] = {
    method: textOf(request.method),
    target: toWire(request.uri),
    scheme: request.tls ? "https" : "http",
    httpVersion: textOf(request.proto).replace("HTTP/", ""),
    headers: { ...headersOf(request.headers), host: textOf(request.host) },
    peerAddress: textOf(request.client_ip) || peer,
    userId: textOf(entry.user_id),
    requestBytes: countOf(entry.bytes_read),
    // Caddy logs 0 where no handler wrote a status, and Go then sends 200.
    status: status || 200,
    aborted: status === CLIENT_CLOSED_REQUEST,
    responseType,
    responseBytes: countOf(entry.size),
    durationMs: durationOf(entry.duration, options),
  };
  return { format: "caddy", timestamp, facts };
}
