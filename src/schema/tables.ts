// The columns that we insert, and how each is encoded. Their ClickHouse types stand in the migrations.
import {
  bool,
  defineTable,
  enum8,
  hex64,
  hexBytes,
  type RowOf,
  string,
  stringMap,
  strings,
  uint16,
  uint32,
  uint64,
} from "./row-binary";

export const VISITOR_KINDS = ["none", "address", "daily", "token"] as const;
export type VisitorKind = (typeof VISITOR_KINDS)[number];

/** Every row starts with these 16 bytes, so that delivery can identify it without decoding it. */
const key = { timestamp: uint64, nonce: hex64 };

/** These 9 bytes follow the key where present. `visitor` is a plain digest until delivery applies the database's key. */
const visitor = { visitor: hex64, visitor_kind: enum8(VISITOR_KINDS) };

export const ROW_LAYOUT = { timestamp: 0, nonce: 8, visitor: 16, visitorKind: 24 } as const;

const origin = { service: string, environment: string };
const endpoint = { method: string, endpoint: string };

export const requestRows = defineTable("request_rows", {
  ...key,
  ...visitor,
  foreign_trace: hexBytes,
  own_trace: bool,
  source: enum8(["live", "import", "push"]),
  ...origin,
  release: string,
  hostname: string,
  duration_us: uint64,
  timing: enum8(["timed", "long_lived", "unknown"]),
  ...endpoint,
  scheme: string,
  host: string,
  port: uint16,
  http_version: string,
  path: string,
  query: string,
  routed: bool,
  params: stringMap,
  status: uint16,
  aborted: bool,
  is_xhr: bool,
  is_asset: bool,
  request_type: string,
  request_bytes: uint64,
  response_type: string,
  response_bytes: uint64,
  accept_language: string,
  accept_encoding: string,
  ip: string,
  country: string,
  user_agent: string,
  is_bot: bool,
  bot_name: string,
  browser: string,
  os: string,
  device: string,
  referrer: string,
  referrer_host: string,
  user_id: string,
  cookies: stringMap,
  label: string,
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
  exception_type: string,
  truncated: strings,
});

export const entryRows = defineTable("entry_rows", {
  ...key,
  position: uint32,
  ...origin,
  release: string,
  ...endpoint,
  kind: string,
  name: string,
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
  service: string,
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
  name: string,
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
  resource_type: string,
  resource_id: string,
  by_type: string,
  by_id: string,
  ip: string,
  fields: stringMap,
});

export const lossRows = defineTable("loss_rows", {
  ...key,
  ...origin,
  reason: string,
  ...endpoint,
  requests: uint64,
});

export const batchRows = defineTable("batch_rows", {
  ...key,
  ...origin,
  delivered_at: uint64,
  requests: uint32,
  bytes: uint64,
});

export type RequestRow = RowOf<typeof requestRows>;
export type EntryRow = RowOf<typeof entryRows>;
export type PayloadRow = RowOf<typeof payloadRows>;
export type EventRow = RowOf<typeof eventRows>;
export type VisitRow = RowOf<typeof visitRows>;
export type LossRow = RowOf<typeof lossRows>;
export type BatchRow = RowOf<typeof batchRows>;
