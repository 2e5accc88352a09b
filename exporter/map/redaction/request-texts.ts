// Walks every text of the facts. A field is searched for secrets unless a rule here declares it safe.
import {
  type Entry,
  type Facts,
  headerOf,
  type Payload,
  type TrackedEvent,
  type Visit,
} from "../../runtime/facts";
import { NO_TEXTS } from "../../runtime/text";
import type { Syntax } from "./named-values";

export interface Place {
  /** Absent where names are not looked for, as in a statement's fingerprint. */
  syntax?: Syntax;
  /** The key that the text stands under. */
  name?: string;
  isCut?: boolean;
  /** All of the text is a URL, or a part of one. */
  isUrl?: boolean;
  /** Reports count by it, so it is masked only for what cannot be an id. */
  isId?: boolean;
  /** A statement as it was sent, or its parameters. */
  isStatement?: boolean;
}

type EntryTexts = Pick<Entry, "kind" | "name" | "message" | "data" | "tags"> & { flags: readonly string[] };
type VisitTexts = Omit<Visit, "timestamp" | "sequence">;

/** What redaction needs to know of a request. Its facts have it, and so have its stored rows. */
export interface RequestTexts
  extends Pick<
      Facts,
      "target" | "route" | "params" | "headers" | "tags" | "userId" | "exceptionType" | "payload" | "events"
    >,
    Partial<Pick<Facts, "secrets" | "peerAddress">> {
  entries: EntryTexts[];
  visits: VisitTexts[];
}

export type Rewrite = (text: string, place: Place) => string;

export const TARGET: Place = { syntax: "url", isUrl: true };
export const REFERRER: Place = { syntax: "url", isUrl: true };
const OPAQUE: Place = {};
const URL_LIKE: Place = { syntax: "url" };
const TEXT: Place = { syntax: "text" };
const ID: Place = { isId: true };
const STATEMENT: Place = { syntax: "text", isStatement: true };
const SAFE = "safe";

const URL_ATTRIBUTE = /^(?:url\.(?:full|path|query)|http\.(?:url|target))$/;

type Rules<Owner> = {
  [Field in keyof Owner]?:
    | typeof SAFE
    | Place
    | ((value: NonNullable<Owner[Field]>, rewrite: Rewrite, owner: Owner) => Owner[Field]);
};

/** Like all that follows, it gives a copy if anything changes, and else what it was given. */
export function rewriteMap<Value>(
  map: Readonly<Record<string, Value>>,
  rewrite: Rewrite,
): Record<string, Value> {
  const pairs: [string, Value][] = [];
  let isChanged = false;
  for (const name of Object.keys(map)) {
    const isUrl = URL_ATTRIBUTE.test(name);
    const place: Place = { syntax: isUrl ? "url" : "text", name, isUrl };
    const pair: [string, Value] = [rewrite(name, OPAQUE), rewriteValue(map[name] as Value, rewrite, place)];
    isChanged ||= pair[0] !== name || pair[1] !== map[name];
    pairs.push(pair);
  }
  return isChanged ? Object.setPrototypeOf(Object.fromEntries(pairs), null) : map;
}

function rewriteList<Item>(list: Item[], rewriteItem: (item: Item) => Item): Item[] {
  const items = list.length > 0 ? list.map(rewriteItem) : list;
  return items.every((item, at) => item === list[at]) ? list : items;
}

function rewriteValue<Value>(value: Value, rewrite: Rewrite, place: Place): Value {
  if (typeof value === "string") return (value && rewrite(value, place)) as Value;
  if (Array.isArray(value)) return rewriteList(value, (item) => rewriteValue(item, rewrite, place)) as Value;
  if (typeof value !== "object" || value === null || value === NO_TEXTS) return value;
  return rewriteMap(value as Record<string, unknown>, rewrite) as Value;
}

function rewriteFields<Owner extends object>(owner: Owner, rules: Rules<Owner>, rewrite: Rewrite): Owner {
  let result = owner;
  for (const field in owner) {
    const value = owner[field];
    if (!value || typeof value === "number" || (Array.isArray(value) && value.length === 0)) continue;
    const rule = rules[field] ?? TEXT;
    if (rule === SAFE) continue;
    const rewritten =
      typeof rule === "function" ? rule(value, rewrite, owner) : rewriteValue(value, rewrite, rule as Place);
    if (rewritten === value) continue;
    if (result === owner) result = { ...owner };
    result[field] = rewritten;
  }
  return result;
}

function each<Item extends object>(rules: Rules<Item>): (items: Item[], rewrite: Rewrite) => Item[] {
  return (items, rewrite) => rewriteList(items, (item) => rewriteFields(item, rules, rewrite));
}

// A log's level and a cache's counts are ours, and reports compute with them.
const ENTRY: Rules<Entry> = {
  kind: SAFE,
  name: (name, rewrite, { kind }) =>
    kind === "log" ? name : rewrite(name, kind === "query" ? OPAQUE : URL_LIKE),
  message: (message, rewrite, { kind }) => rewrite(message, kind === "query" ? STATEMENT : TEXT),
  data(data, rewrite, { kind }) {
    if (kind === "cache") return data;
    if (kind !== "query" || !data.parameters) return rewriteValue(data, rewrite, TEXT);
    return rewriteMap(data, (text, place) => rewrite(text, place.name === "parameters" ? STATEMENT : place));
  },
  flags: OPAQUE,
};

function body(side: "request" | "response"): (text: string, rewrite: Rewrite, payload: Payload) => string {
  return (text, rewrite, { flags, [`${side}_headers` as const]: headers }) => {
    const isForm = /urlencoded/i.test(headers["content-type"] ?? "");
    const place: Place = { syntax: isForm ? "url" : "text", isCut: flags.includes(`${side}_truncated`) };
    return flags.includes(`${side}_base64`) ? btoa(rewrite(atob(text), place)) : rewrite(text, place);
  };
}

const PAYLOAD: Rules<Payload> = {
  flags: SAFE,
  request_body: body("request"),
  response_body: body("response"),
};

const FACTS: Rules<Facts> = {
  // From the config, the app's code or our own.
  ...{ identity: SAFE, source: SAFE, nonce: SAFE, only: SAFE, route: SAFE, truncated: SAFE },
  // The protocol's words, which reports group by.
  ...{ traceId: SAFE, method: SAFE, scheme: SAFE, httpVersion: SAFE, responseType: SAFE },
  // Never stored as they are.
  ...{ secrets: SAFE, tallies: SAFE, visitorToken: SAFE },
  // A client must not be able to blank who it is, by sending its IP address or user agent as a token too.
  peerAddress: SAFE,
  headers(headers, rewrite, facts) {
    const sent = headerOf(facts, "referer");
    const referer = rewriteValue(sent, rewrite, REFERRER);
    return referer === sent ? headers : { ...headers, referer };
  },
  target: TARGET,
  userId: ID,
  operation: OPAQUE,
  exceptionType: OPAQUE,
  entries: each(ENTRY),
  payload: (payload, rewrite) => rewriteFields(payload, PAYLOAD, rewrite),
  events: each<TrackedEvent>({ name: OPAQUE }),
  visits: each<Visit>({
    resourceType: OPAQUE,
    resourceId: { ...URL_LIKE, ...ID },
    by: (by, rewrite) => rewriteFields(by, { type: OPAQUE, id: ID }, rewrite),
  }),
};

export function rewriteTexts<Texts extends RequestTexts>(texts: Texts, rewrite: Rewrite): Texts {
  return rewriteFields(texts, FACTS as Rules<Texts>, rewrite);
}
