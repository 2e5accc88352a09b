// Searches the view `requests`, a page at a time.
import { UsageError } from "../../config/errors";
import type { Store } from "../../schema/store/store";
import type { RequestRow } from "../../schema/tables";
import { checkInput } from "../check-input";
import { allOf, Bindings, openSpan, type Span } from "../conditions";
import { readRows } from "../reader";
import { checkZone } from "../time";
import { hasId, REQUEST_ID_PATTERN, requestConditions } from "./request-conditions";
import { type CheckedRequestFilter, type RequestFilter, requestFilterSchema } from "./request-filter";

type StoredOnly = "timestamp" | "nonce" | "visitor" | "foreign_trace" | "own_trace" | "timing" | "routed";

/** A row of the view `requests`. */
export interface FoundRequest extends Omit<RequestRow, StoredOnly | `${string}_us`> {
  id: string;
  trace_id: string;
  /** ISO text, with the offset of the filter's zone. */
  timestamp: string;
  /** Null where an imported log does not tell it. */
  duration_ms: number | null;
  is_timed: boolean;
  long_lived: boolean;
  route: string;
  visitor_id: string;
  db_ms: number;
  call_ms: number;
  view_ms: number;
}

export interface RequestPage {
  rows: FoundRequest[];
  /** The `cursor` of the next page; undefined on the last. */
  next: string | undefined;
}

/** A row's place in the order: its sort value, then its id. */
interface Place {
  rank: number;
  id: string;
}

type Order = CheckedRequestFilter["order"];

const ROWS_PER_STEP = [10_000, 500_000];

const RANK: Record<CheckedRequestFilter["sort"], string> = {
  time: "toUnixTimestamp64Milli(timestamp)",
  duration: "toInt64(round(ifNull(duration_ms * 1000, -1)))",
  status: "status",
  queries: "query_count",
};

/** It holds the span too, which `since` would otherwise move from page to page. */
function writeCursor({ sort, order }: CheckedRequestFilter, span: Span, { rank, id }: Place): string {
  return [sort, order, span.from, span.to, rank, id].join("_");
}

function readCursor({ sort, order, cursor = "" }: CheckedRequestFilter): { span: Span; after: Place } {
  const form = new RegExp(`^${sort}_${order}_(\\d{1,13})_(\\d{1,13})_(-?\\d{1,16})_(${REQUEST_ID_PATTERN})$`);
  const [, from, to, rank, id] = form.exec(cursor) ?? [];
  if (!id) throw new UsageError('"cursor": expected the "next" of a page with the same sort and order');
  return { span: { from: Number(from), to: Number(to) }, after: { rank: Number(rank), id } };
}

/** Sorts only the keys, so that the wide columns are read for one page alone. */
async function findPlaces(
  store: Store,
  filter: CheckedRequestFilter,
  span: Span,
  after: Place | undefined,
  limit: number,
): Promise<Place[]> {
  const { sort, order } = filter;
  const bind = new Bindings();
  const beyond = order === "asc" ? ">" : "<";
  const where = allOf([
    requestConditions(filter, span, bind),
    after && `(rank, id) ${beyond} (${bind.add(after.rank, "Int64")}, ${bind.add(after.id)})`,
  ]);
  const keys = [...(sort === "time" ? [] : ["rank"]), "timestamp", "nonce"];
  const sql = `SELECT ${RANK[sort]} AS rank, id FROM requests WHERE ${where}
    ORDER BY ${keys.map((key) => `${key} ${order}`).join(", ")} LIMIT ${bind.add(limit, "UInt32")}`;
  return (await readRows<Place>(store, sql, { params: bind.params })).rows;
}

/** The part of the span that holds about `rows` stored rows, at the end where the order starts. */
async function leadingSpan(store: Store, span: Span, order: Order, rows: number): Promise<Span> {
  const bind = new Bindings();
  const sql = `SELECT ${RANK.time} AS edge FROM request_rows WHERE ${bind.within(span)}
    ORDER BY timestamp ${order} LIMIT 1 OFFSET ${rows}`;
  const [row] = (await readRows<{ edge: number }>(store, sql, { params: bind.params })).rows;
  if (!row) return span;
  return order === "asc" ? { ...span, to: row.edge + 1 } : { ...span, from: row.edge };
}

/** The view deduplicates, and so reads all of a span before it gives a row. A page mostly fills from a small part. */
async function findPlacesByTime(
  store: Store,
  filter: CheckedRequestFilter,
  { from, to }: Span,
  after: Place | undefined,
  limit: number,
): Promise<Place[]> {
  const isAscending = filter.order === "asc";
  const rest = isAscending ? { from: after?.rank ?? from, to } : { from, to: after ? after.rank + 1 : to };
  const places: Place[] = [];
  for (let step = 0; places.length < limit && rest.from < rest.to; step++) {
    const rows = ROWS_PER_STEP[step];
    const part = rows ? await leadingSpan(store, rest, filter.order, rows) : rest;
    places.push(...(await findPlaces(store, filter, part, after, limit - places.length)));
    if (isAscending) rest.from = part.to;
    else rest.to = part.from;
  }
  return places;
}

async function readPlaces(store: Store, places: Place[], zone: string): Promise<FoundRequest[]> {
  if (places.length === 0) return [];
  const bind = new Bindings();
  const ids = places.map(({ id }) => id);
  const sql = `SELECT * EXCEPT (nonce, visitor) FROM requests WHERE ${hasId(ids, bind)}`;
  const { rows } = await readRows<FoundRequest>(store, sql, { params: bind.params, zone });
  const byId = new Map(rows.map((row) => [row.id, row]));
  return ids.flatMap((id) => byId.get(id) ?? []);
}

/** Rejects with a UsageError if the filter is wrong. */
export async function findRequests(store: Store, input: RequestFilter = {}): Promise<RequestPage> {
  const filter = checkInput(requestFilterSchema, input);
  const zone = checkZone(filter.tz || "UTC");
  const { span, after } = filter.cursor ? readCursor(filter) : { span: openSpan(filter, zone) };
  const find = filter.sort === "time" && !filter.id ? findPlacesByTime : findPlaces;
  const places = await find(store, filter, span, after, filter.limit + 1);
  const last = places.length > filter.limit ? places[filter.limit - 1] : undefined;
  const rows = await readPlaces(store, places.slice(0, filter.limit), zone);
  return { rows, next: last && writeCursor(filter, span, last) };
}

/** How many requests fit, on all pages together. */
export async function countRequests(store: Store, input: RequestFilter = {}): Promise<number> {
  const filter = checkInput(requestFilterSchema, input);
  const bind = new Bindings();
  const where = requestConditions(filter, openSpan(filter, checkZone(filter.tz || "UTC")), bind);
  const sql = `SELECT count() AS requests FROM requests WHERE ${where}`;
  const { rows } = await readRows<{ requests: number }>(store, sql, { params: bind.params });
  return rows[0]?.requests ?? 0;
}
