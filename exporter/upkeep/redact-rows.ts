// Puts the stored rows of one request through the redaction that live requests get.

import { isDeepStrictEqual } from "node:util";
import { routeOfEndpoint } from "../../config/route-selector";
import type { Config } from "../../config/schema";
import type { StoredRow } from "../../schema/store/correct";
import type { EntryRow, EventRow, PayloadRow, VisitRow } from "../../schema/tables";
import { collapseIds, OTHER_ENDPOINT, UNMATCHED_ENDPOINT } from "../map/endpoint";
import { cookieRedactor } from "../map/redaction/cookies";
import { REDACTED } from "../map/redaction/ranges";
import { createRedactor } from "../map/redaction/redact";
import type { RequestTexts } from "../map/redaction/request-texts";
import { joinTarget, splitTarget } from "../map/target";
import { headerOf, type TextMap } from "../runtime/facts";
import { percentDecode } from "../runtime/text";

/** The columns that hold a request's texts, or that are made from them. */
export const REQUEST_TEXTS = [
  ...["path", "query", "endpoint", "routed", "params", "referrer", "user_id"],
  ...["cookies", "captures", "traits", "tags", "exception_type"],
] as const;

type Request = Pick<StoredRow, (typeof REQUEST_TEXTS)[number]>;

/** By table. Any may be missing: an ignored request leaves only events and visits, and tables expire apart. */
export interface RequestsRows {
  request_rows: Request[];
  entry_rows: Pick<EntryRow, "endpoint" | "kind" | "name" | "message" | "flags" | "data" | "tags">[];
  payload_rows: Omit<PayloadRow, "timestamp" | "nonce" | "service" | "method">[];
  event_rows: Pick<EventRow, "name" | "props" | "path" | "user_id">[];
  visit_rows: Pick<VisitRow, "resource_type" | "resource_id" | "by_type" | "by_id" | "fields">[];
}

export function noRows(): Record<keyof RequestsRows, never[]> {
  return { request_rows: [], entry_rows: [], payload_rows: [], event_rows: [], visit_rows: [] };
}

/** Only so many found values are hunted at a time, and a second run must find nothing left. */
const MAX_ROUNDS = 10;

function textsOf(rows: RequestsRows): RequestTexts {
  const [[request], [payload], [event]] = [rows.request_rows, rows.payload_rows, rows.event_rows];
  return {
    target: request ? joinTarget(request) : (event?.path ?? ""),
    route: request?.routed ? routeOfEndpoint(request.endpoint) : "",
    params: request?.params,
    headers: { referer: request?.referrer },
    tags: request?.tags,
    userId: (request ?? event)?.user_id ?? "",
    exceptionType: request?.exception_type ?? "",
    entries: rows.entry_rows.map(({ kind, name, message, flags, data, tags }) => ({
      kind,
      name,
      message,
      flags,
      data,
      tags,
    })),
    payload: payload && {
      request_headers: payload.request_headers,
      response_headers: payload.response_headers,
      parameters: payload.parameters,
      request_body: payload.request_body,
      response_body: payload.response_body,
      flags: payload.flags,
    },
    events: rows.event_rows.map(({ name, props }) => ({ name, props })),
    visits: rows.visit_rows.map(({ resource_type, resource_id, by_type, by_id, fields }) => ({
      resourceType: resource_type,
      resourceId: resource_id,
      by: by_id === "" ? undefined : { type: by_type, id: by_id },
      fields,
    })),
  };
}

/** Masks what a rule once took out of the target, if the target has lost it. Today's rules may be others. */
function excerptCleaner(before: string, after: string): (excerpt: string) => string {
  const holds = (target: string, excerpt: string): boolean =>
    [target, target.replaceAll("+", " ")].some((text) => percentDecode(text).includes(excerpt));
  return (excerpt) =>
    before !== after && holds(before, excerpt) && !holds(after, excerpt) ? REDACTED : excerpt;
}

function mapValues(map: Readonly<TextMap>, change: (value: string, name: string) => string): TextMap {
  return Object.fromEntries(Object.entries(map).map(([name, value]) => [name, change(value, name)]));
}

function endpointAt(path: string, { routed, endpoint, path: before }: Request): string {
  const name = routeOfEndpoint(endpoint);
  if (routed || path === before || name === UNMATCHED_ENDPOINT || name === OTHER_ENDPOINT) return endpoint;
  // A position that had become a parameter stays one.
  const named = name.split("/");
  const segments = collapseIds(path)
    .split("/")
    .map((segment, at) => (named[at]?.startsWith(":") ? named[at] : segment));
  return segments.join("/") + endpoint.slice(name.length);
}

/** The row itself, if it already is as wanted. */
function changed<Row extends object>(row: Row, changes: Partial<Row> = {}): Row {
  const isSame = Object.entries(changes).every(([column, value]) =>
    isDeepStrictEqual(value, row[column as keyof Row]),
  );
  return isSame ? row : { ...row, ...changes };
}

/** Gives the rows in their order, and those without a secret as the same objects. */
export type RowRedactor = (rows: RequestsRows) => RequestsRows;

export function rowRedactor(config: Config, secretRoutes: ReadonlyMap<string, RegExp>): RowRedactor {
  const redact = createRedactor(config);
  const redactCookie = cookieRedactor(config);
  const noRoutes = new Map<string, RegExp>();

  return (rows) => {
    const [request] = rows.request_rows;
    const stored = textsOf(rows);
    let texts = stored;
    for (let round = 0, before: unknown; texts !== before && round < MAX_ROUNDS; round++) {
      before = texts;
      // An event does not say which route took its path.
      texts = redact(texts, request ? secretRoutes : noRoutes);
    }
    const { path, query } = splitTarget(texts.target);
    const cleanExcerpt = excerptCleaner(stored.target, texts.target);
    const endpoint = request && { endpoint: endpointAt(path, request) };
    return {
      request_rows: rows.request_rows.map((row) =>
        changed(row, {
          ...{ path, query, ...endpoint, params: texts.params, referrer: headerOf(texts, "referer") },
          ...{ user_id: texts.userId, tags: texts.tags, exception_type: texts.exceptionType },
          cookies: mapValues(row.cookies, (value, name) => redactCookie(name, value)),
          captures: row.captures.map(cleanExcerpt),
          traits: mapValues(row.traits, cleanExcerpt),
        }),
      ),
      entry_rows: rows.entry_rows.map((row, at) => changed(row, { ...texts.entries[at], ...endpoint })),
      payload_rows: rows.payload_rows.map((row) => changed(row, { ...texts.payload, ...endpoint })),
      event_rows: rows.event_rows.map((row, at) =>
        changed(row, { ...texts.events[at], path, user_id: texts.userId }),
      ),
      visit_rows: rows.visit_rows.map((row, at) => {
        const { resourceType, resourceId = "", by, fields } = texts.visits[at] ?? {};
        return changed(row, {
          ...{ resource_type: resourceType, fields, ...(by && { by_type: by.type, by_id: by.id }) },
          // A label rule names its resource by the path, or by a part of it.
          resource_id: row.resource_id === request?.path ? path : cleanExcerpt(resourceId),
        });
      }),
    };
  };
}
