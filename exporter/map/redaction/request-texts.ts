// The one list of the places in a request's facts where a secret can be.
import type { Entry, Payload, RequestFacts, TextMap } from "../../runtime/facts";
import { emptyTextMap, NO_TEXTS } from "../../runtime/text";
import type { Syntax } from "./named-values";

export interface Place {
  /** Absent where names are not looked for, as in a statement's fingerprint. */
  syntax?: Syntax;
  /** The key that the text stands under. */
  name?: string;
  isCut?: boolean;
}

export type Rewrite = (text: string, place: Place) => string;

export const TARGET: Place = { syntax: "url" };
export const REFERRER: Place = { syntax: "url" };
const OPAQUE: Place = {};
const URL_LIKE: Place = { syntax: "url" };
const TEXT: Place = { syntax: "text" };

/** Gives a copy if anything changes: the map may be shared, or the app's own. */
export function rewriteMap(map: Readonly<TextMap>, rewrite: Rewrite): TextMap {
  if (map === NO_TEXTS) return map;
  const pairs: [string, string][] = [];
  let isChanged = false;
  for (const name of Object.keys(map)) {
    const value = map[name] ?? "";
    const pair: [string, string] = [rewrite(name, OPAQUE), rewrite(value, { syntax: "text", name })];
    isChanged ||= pair[0] !== name || pair[1] !== value;
    pairs.push(pair);
  }
  if (!isChanged) return map;
  const copy = emptyTextMap();
  for (const [name, value] of pairs) copy[name] = value;
  return copy;
}

function rewriteEntry(entry: Entry, rewrite: Rewrite): void {
  // A log's level and a cache's counts are ours, and reports compute with them.
  if (entry.kind !== "log") entry.name = rewrite(entry.name, entry.kind === "query" ? OPAQUE : URL_LIKE);
  if (entry.kind !== "cache") entry.data = rewriteMap(entry.data, rewrite);
  entry.message = rewrite(entry.message, TEXT);
  entry.tags = rewriteMap(entry.tags, rewrite);
  entry.flags = entry.flags.map((flag) => rewrite(flag, OPAQUE));
}

function rewritePayload(payload: Payload, rewrite: Rewrite): void {
  for (const side of ["request", "response"] as const) {
    const body = payload[`${side}_body`];
    const isForm = /urlencoded/i.test(payload[`${side}_headers`]["content-type"] ?? "");
    const place: Place = {
      syntax: isForm ? "url" : "text",
      isCut: payload.flags.includes(`${side}_truncated`),
    };
    payload[`${side}_body`] = payload.flags.includes(`${side}_base64`)
      ? btoa(rewrite(atob(body), place))
      : rewrite(body, place);
    payload[`${side}_headers`] = rewriteMap(payload[`${side}_headers`], rewrite);
  }
  payload.parameters = rewriteMap(payload.parameters, rewrite);
}

/** All but the request's headers, of which only the referrer is here. */
export function rewriteTexts(facts: RequestFacts, rewrite: Rewrite): void {
  facts.target = rewrite(facts.target, TARGET);
  const sent = facts.header("referer");
  const referer = rewrite(sent, REFERRER);
  if (referer !== sent) facts.headers = { ...facts.headers, referer };
  facts.params &&= rewriteMap(facts.params, rewrite);
  facts.tags &&= rewriteMap(facts.tags, rewrite);
  facts.userId = rewrite(facts.userId, OPAQUE);
  facts.exceptionType = rewrite(facts.exceptionType, OPAQUE);
  for (const entry of facts.entries) rewriteEntry(entry, rewrite);
  if (facts.payload) rewritePayload(facts.payload, rewrite);
  for (const event of facts.events) {
    event.name = rewrite(event.name, OPAQUE);
    event.props = rewriteMap(event.props, rewrite);
  }
  for (const visit of facts.visits) {
    visit.resourceType = rewrite(visit.resourceType, OPAQUE);
    visit.resourceId = rewrite(visit.resourceId, URL_LIKE);
    visit.by &&= { type: rewrite(visit.by.type, OPAQUE), id: rewrite(visit.by.id, OPAQUE) };
    visit.fields = rewriteMap(visit.fields, rewrite);
  }
}
