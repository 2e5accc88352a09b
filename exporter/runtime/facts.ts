// What is known about a unit of work before mapping, whether it came from a span, a log line or a pushed entry.
import type { IncomingHttpHeaders } from "node:http";
import type { Identity } from "../../config/identity";
import type { PayloadRow, RequestRow } from "../../schema/tables";

export type TextMap = Record<string, string>;

/** The status that nginx logs, and we store, when the client left before any response. */
export const CLIENT_CLOSED_REQUEST = 499;

/** Something that happened inside a request: a query, a call, a log line. */
export interface Entry {
  kind: string;
  name: string;
  message: string;
  /** From the start of the request. */
  offsetMs: number;
  durationMs: number;
  /** More than 1 where the entry sums up others past the cap. */
  count: number;
  flags: string[];
  data: TextMap;
  tags: TextMap;
  /** 0 leaves its expiry to the retention. */
  keepMs: number;
}

export type Payload = Pick<
  PayloadRow,
  "request_headers" | "response_headers" | "parameters" | "request_body" | "response_body" | "flags"
>;

export interface TrackedEvent {
  name: string;
  props: TextMap;
}

export interface Visit {
  resourceType: string;
  resourceId: string;
  /** Absent for the request's own visitor. */
  by?: { type: string; id: string } | undefined;
  fields: TextMap;
  /** Its own time, since a reset may fall between the start of its request and it. */
  timestamp: number;
  /** Orders the visits of one millisecond: 0 for a label rule's, else growing within a process. */
  sequence: number;
}

/** What later entries need of a finished request. It is under a kilobyte, and refers to nothing of the app's. */
export interface Remains {
  timestamp: number;
  nonce: string;
  method: string;
  endpoint: string;
  /** The client's IP address, where copies of it must not be stored. */
  hiddenIp: string;
  storedEntries: number;
  tallies: Facts["tallies"];
  /** The request's secrets in one string. Undefined if they did not fit, and so are no longer known. */
  secrets: string | undefined;
}

export class Facts {
  readonly identity: Identity;
  readonly source: RequestRow["source"];
  /** The start, in whole epoch milliseconds. With the nonce (16 hex digits) it is the request's id. */
  readonly timestamp: number;
  readonly nonce: string;
  /** Set where the facts add only these rows to a request that is stored apart, or to none. */
  only: "entries" | "visits" | undefined = undefined;
  /** How many of the entries were stored before. */
  storedEntries = 0;
  /** Entries may follow, so the map also gives its `Remains`. */
  mayResume = false;
  traceId = "";
  /** Undefined when it is not known. */
  durationMs: number | undefined = undefined;
  /** Its duration is no latency. The map knows a WebSocket or an event stream without being told. */
  longLived = false;

  method = "";
  /** Path and query as sent. Like header values, it holds one character per byte, as Node reads them. */
  target = "";
  scheme = "";
  httpVersion = "";
  /** With lower-case names. */
  headers: IncomingHttpHeaders = {};
  peerAddress = "";
  /** The port that took the connection, for when the Host header is missing. */
  localPort = 0;
  requestBytes = 0;

  route = "";
  /** What an API behind one URL was asked to do. Whoever sets it keeps the number of such names bounded. */
  operation = "";
  params: TextMap | undefined = undefined;
  status = 0;
  aborted = false;
  responseType = "";
  responseBytes = 0;

  userId = "";
  /** The value of the visitor cookie, where that is on. */
  visitorToken = "";
  tags: TextMap | undefined = undefined;
  /** Values to remove from everything of this request. */
  secrets: Set<string> | undefined = undefined;

  queryCount = 0;
  repeatedQueries = 0;
  dbMs = 0;
  cacheReads = 0;
  cacheHits = 0;
  callCount = 0;
  callMs = 0;
  viewMs = 0;
  exceptionType = "";
  entries: Entry[] = [];
  payload: Payload | undefined = undefined;
  events: TrackedEvent[] = [];
  visits: Visit[] = [];
  /** How much of its cap each recorder has used. */
  tallies: Map<object, number> | undefined = undefined;
  /** The columns and entry kinds that were cut at a limit. */
  truncated: string[] = [];

  constructor(identity: Identity, source: RequestRow["source"], timestamp: number, nonce: string) {
    this.identity = identity;
    this.source = source;
    this.timestamp = timestamp;
    this.nonce = nonce;
  }
}

export function headerOf({ headers }: Pick<Facts, "headers">, name: string): string {
  const value = headers[name];
  return typeof value === "string" ? value : (value?.join(", ") ?? "");
}

export function markTruncated({ truncated }: Pick<Facts, "truncated">, what: string): void {
  if (!truncated.includes(what)) truncated.push(what);
}

/** Adds to what `owner` has used of its cap, and gives the total. */
export function addToTally(facts: Facts, owner: object, amount: number): number {
  facts.tallies ??= new Map();
  const total = (facts.tallies.get(owner) ?? 0) + amount;
  facts.tallies.set(owner, total);
  return total;
}
