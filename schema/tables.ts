// The columns that we insert, and how each is encoded. Their ClickHouse types stand in the migrations.
import {
  bool,
  defineTable,
  enum8,
  hex64,
  hexBytes,
  lowCardinality,
  type RowOf,
  string,
  stringMap,
  strings,
  time,
  uint16,
  uint32,
  uint64,
} from "./encoding/codecs";

export const VISITOR_KINDS = ["none", "address", "daily", "token"] as const;
export type VisitorKind = (typeof VISITOR_KINDS)[number];

/** Every row starts with these 16 bytes, so that delivery can identify it without decoding it. */
const key = { timestamp: time, nonce: hex64 };

/** `visitor` is a plain digest until delivery applies the database's key. */
const visitor = { visitor: hex64, visitor_kind: enum8(VISITOR_KINDS) };

const origin = { service: lowCardinality, environment: lowCardinality };
const endpoint = { method: lowCardinality, endpoint: lowCardinality };

export const requestRows = defineTable("request_rows", {
  ...key,
  ...visitor,
  foreign_trace: hexBytes,
  own_trace: bool,
  source: enum8(["live", "import", "push"]),
  ...origin,
  release: lowCardinality,
  hostname: lowCardinality,
  duration_us: uint64,
  timing: enum8(["timed", "long_lived", "unknown"]),
  ...endpoint,
  scheme: lowCardinality,
  host: lowCardinality,
  port: uint16,
  http_version: lowCardinality,
  path: string,
  query: string,
  routed: bool,
  params: stringMap,
  status: uint16,
  aborted: bool,
  is_xhr: bool,
  is_asset: bool,
  request_type: lowCardinality,
  request_bytes: uint64,
  response_type: lowCardinality,
  response_bytes: uint64,
  accept_language: lowCardinality,
  accept_encoding: lowCardinality,
  ip: string,
  country: lowCardinality,
  user_agent: lowCardinality,
  is_bot: bool,
  bot_name: lowCardinality,
  browser: lowCardinality,
  os: lowCardinality,
  device: lowCardinality,
  referrer: string,
  referrer_host: lowCardinality,
  user_id: string,
  cookies: stringMap,
  label: lowCardinality,
  captures: strings,
  traits: stringMap,
  duration_tags: strings,
  tags: stringMap,
  query_count: uint32,
  repeated_queries: uint32,
  db_us: uint64,
  cache_reads: uint32,
  cache_hits: uint32,
  call_count: uint32,
  call_us: uint64,
  view_us: uint64,
  exception_type: lowCardinality,
  truncated: strings,
});

export const entryRows = defineTable("entry_rows", {
  ...key,
  position: uint32,
  ...origin,
  release: lowCardinality,
  ...endpoint,
  kind: lowCardinality,
  name: lowCardinality,
  message: string,
  offset_us: uint64,
  duration_us: uint64,
  count: uint32,
  flags: strings,
  data: stringMap,
  tags: stringMap,
  keep_seconds: uint32,
});

export const payloadRows = defineTable("payload_rows", {
  ...key,
  service: lowCardinality,
  ...endpoint,
  request_headers: stringMap,
  response_headers: stringMap,
  parameters: stringMap,
  request_body: string,
  response_body: string,
  flags: strings,
});

export const eventRows = defineTable("event_rows", {
  ...key,
  ...visitor,
  position: uint32,
  ...origin,
  name: lowCardinality,
  props: stringMap,
  path: string,
  user_id: string,
  ip: string,
  is_bot: bool,
});

export const visitRows = defineTable("visit_rows", {
  ...key,
  ...visitor,
  position: uint32,
  ...origin,
  resource_type: lowCardinality,
  resource_id: string,
  by_type: lowCardinality,
  by_id: string,
  ip: string,
  fields: stringMap,
});

export const lossRows = defineTable("loss_rows", {
  ...key,
  ...origin,
  reason: lowCardinality,
  ...endpoint,
  requests: uint64,
});

export const batchRows = defineTable("batch_rows", {
  ...key,
  ...origin,
  delivered_at: time,
  requests: uint32,
  bytes: uint64,
});

export const processRows = defineTable("process_rows", {
  ...key,
  ...origin,
  release: lowCardinality,
  hostname: lowCardinality,
  pid: uint32,
  started_at: time,
  node_version: lowCardinality,
  libraries: stringMap,
  versions: stringMap,
  query_gaps: strings,
  untrusted_hops: uint16,
});

export type RequestRow = RowOf<typeof requestRows>;
export type EntryRow = RowOf<typeof entryRows>;
export type PayloadRow = RowOf<typeof payloadRows>;
export type EventRow = RowOf<typeof eventRows>;
export type VisitRow = RowOf<typeof visitRows>;
export type LossRow = RowOf<typeof lossRows>;
export type ProcessRow = RowOf<typeof processRows>;

/** A process that has requests reports again after this long, so a report speaks for no request that is later. */
export const REPORT_INTERVAL_MS = 3_600_000;
/** Stands in `query_gaps` where the recorder is off. */
export const QUERIES_OFF = "recorders.queries: false";

/** The rows of one request, ready to store. */
export interface Rows {
  /** Absent for an ignored request, whose tracked events and visits are still stored. */
  request?: RequestRow | undefined;
  entries?: EntryRow[] | undefined;
  payload?: PayloadRow | undefined;
  events?: EventRow[] | undefined;
  visits?: VisitRow[] | undefined;
}
