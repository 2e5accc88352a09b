// Our own JSON Lines: each line is an entry as programs push it to Redis, or a row of the view `requests`.
import { describeError } from "../../../../config/errors";
import { joinTarget } from "../../../map/target";
import { pushedFacts } from "../../pushed/entry";
import type { Parsed } from "./logged-request";

type Json = Record<string, unknown>;

/** A pushed entry must name its service. A line need not, since the command has one. */
const UNNAMED_SERVICE = "\0";
const SAME_IN_BOTH =
  "service environment release hostname method status duration_ms route params ip http_version aborted response_type user_id tags trace_id";
const HEADER_COLUMNS = {
  "user-agent": "user_agent",
  referer: "referrer",
  "accept-language": "accept_language",
  "accept-encoding": "accept_encoding",
  "content-type": "request_type",
};

/** The columns that the map derives (label, browser, …) are left behind, and derived again. */
function entryOfRow(row: Json): Json {
  const { timestamp, scheme, host, port, path, query } = row;
  const target = joinTarget({ path: String(path), query: String(query ?? "") });
  const authority = host && port ? `${host}:${port}` : host;
  const headers = Object.entries(HEADER_COLUMNS).map(([header, column]) => [header, row[column] ?? null]);
  return {
    ...Object.fromEntries(SAME_IN_BOTH.split(" ").map((column) => [column, row[column] ?? null])),
    // ClickHouse's own output has no zone, and the column is in UTC.
    timestamp: /^\S+ [\d:.]+$/.test(String(timestamp)) ? `${timestamp}Z` : timestamp,
    url: scheme && target.startsWith("/") ? `${scheme}://${authority ?? ""}${target}` : target,
    headers: { ...Object.fromEntries(headers), host: authority ?? null },
    // 64-bit integers may be quoted.
    request_bytes: Number(row.request_bytes ?? 0),
    response_bytes: Number(row.response_bytes ?? 0),
  };
}

export function parseOwnEntry(json: Json): Parsed {
  if (json.timestamp === undefined || json.timestamp === null) return '"timestamp" is missing';
  const isRow = !("url" in json) && typeof json.path === "string";
  try {
    const entry = { ...(isRow ? entryOfRow(json) : json), service: json.service ?? UNNAMED_SERVICE };
    const {
      identity,
      timestamp,
      source: _,
      nonce: __,
      ...facts
    } = pushedFacts("", Buffer.from(JSON.stringify(entry)));
    const service = identity.service === UNNAMED_SERVICE ? "" : identity.service;
    const nonce = isRow ? /^[\da-f]{16}([\da-f]{16})$/.exec(String(json.id))?.[1] : undefined;
    facts.longLived = isRow && json.long_lived === true;
    return {
      format: "jsonl",
      timestamp,
      identity: { ...identity, service },
      exported: nonce ? { service, nonce } : undefined,
      facts,
    };
  } catch (error) {
    return describeError(error);
  }
}
