// A request filter as a condition on the view `requests`.
import { asAddress } from "../../schema/visit-terms";
import { allOf, anyOf, type Bindings, type Condition, type Span } from "../conditions";
import type { CheckedRequestFilter } from "./request-filter";

export const REQUEST_ID_PATTERN = "0{5}[\\da-f]{27}";
const REQUEST_ID = new RegExp(`^${REQUEST_ID_PATTERN}$`, "i");

const SEARCHED_URLS = ["concat(path, if(query = '', '', '?'), query)", "referrer"];
const SEARCHED_TEXTS = ["endpoint", "host", "label", "user_id", "ip", "user_agent", "exception_type"];

/** Compares the primary key, which the computed `id` would not use. Text that is no id matches nothing. */
export function hasId(ids: readonly string[], bind: Bindings): string {
  const valid = ids.filter((id) => REQUEST_ID.test(id));
  if (valid.length === 0) return "0";
  const times = valid.map((id) => Number.parseInt(id.slice(0, 16), 16));
  const nonces = valid.map((id) => BigInt(`0x${id.slice(16)}`));
  const keys = `arrayZip(${bind.add(times, "Array(Int64)")}, ${bind.add(nonces, "Array(UInt64)")})`;
  return `(timestamp, nonce) GLOBAL IN (
    SELECT fromUnixTimestamp64Milli(key.1, 'UTC'), key.2 FROM (SELECT arrayJoin(${keys}) AS key))`;
}

function hasText(text: string, bind: Bindings): string {
  const needle = bind.add(text);
  const holds = (column: string, part = needle): string =>
    `positionCaseInsensitiveUTF8(${column}, ${part}) > 0`;
  return anyOf([
    ...[...SEARCHED_URLS, ...SEARCHED_TEXTS].map((column) => holds(column)),
    ...SEARCHED_URLS.map((column) => holds(`decodeURLComponent(${column})`, `decodeURLComponent(${needle})`)),
    `arrayExists(value -> ${holds("value")}, mapValues(tags))`,
    ...(/^[\da-f]{16,32}$/i.test(text) ? [`lower(${needle}) IN (id, trace_id, visitor_id)`] : []),
  ]);
}

function hasPath(test: "equals" | "startsWith", path: string, bind: Bindings): string {
  const wanted = bind.add(path);
  return `${test}(path, ${wanted}) OR ${test}(decodeURLComponent(path), decodeURLComponent(${wanted}))`;
}

function hasEntry(entry: CheckedRequestFilter["entry"][number], span: Span, bind: Bindings): string {
  const { kind, name, flag, tag } = entry;
  const fits = allOf([
    bind.within(span),
    kind && `kind = ${bind.add(kind)}`,
    name && `name = ${bind.add(name)}`,
    flag && `has(flags, ${bind.add(flag)})`,
    tag && bind.hasPair("tags", tag.name, tag.value),
  ]);
  return `(timestamp, nonce) GLOBAL IN (SELECT timestamp, nonce FROM entries WHERE ${fits})`;
}

/** On a shared browser, an anonymous request belongs to whoever signs in next, which may be after the span. */
function precedesSignIn(user: string, { from }: Span, bind: Bindings): string {
  const byToken = `FROM requests WHERE visitor_kind = 'token' AND timestamp >= ${bind.time(from)}`;
  const ofTokens = `${byToken} AND visitor GLOBAL IN (SELECT visitor ${byToken} AND user_id = ${user})`;
  return `(timestamp, nonce) GLOBAL IN (
    SELECT anonymous.timestamp, anonymous.nonce
    FROM (SELECT visitor, timestamp, nonce ${ofTokens} AND user_id = '') AS anonymous
    ASOF JOIN (SELECT visitor, timestamp, user_id ${ofTokens} AND user_id != '') AS known
      ON anonymous.visitor = known.visitor AND anonymous.timestamp <= known.timestamp
    WHERE known.user_id = ${user})`;
}

function isUser({ user, beforeSignIn }: CheckedRequestFilter, span: Span, bind: Bindings): Condition {
  if (user === undefined) return undefined;
  const wanted = bind.add(user);
  return anyOf([`user_id = ${wanted}`, ...(beforeSignIn ? [precedesSignIn(wanted, span, bind)] : [])]);
}

export function requestConditions(filter: CheckedRequestFilter, span: Span, bind: Bindings): string {
  const { exception } = filter;
  const text = filter.text?.trim();
  const hasAny = (column: string, values: string[] | undefined): Condition =>
    values && `hasAny(${column}, ${bind.add(values, "Array(String)")})`;
  const hasStatus = ({ min, max }: { min?: number | undefined; max?: number | undefined }): string =>
    allOf([bind.compare("status", ">=", min), bind.compare("status", "<=", max)]);
  const addresses = filter.ip?.map((ip) => asAddress(ip) ?? ip);
  return allOf([
    bind.within(span),
    bind.isIn("service", filter.service),
    bind.isIn("environment", filter.environment),
    filter.id && hasId(filter.id, bind),
    text && hasText(text, bind),
    bind.isIn("method", filter.method),
    filter.path && hasPath("equals", filter.path, bind),
    filter.pathPrefix && hasPath("startsWith", filter.pathPrefix, bind),
    bind.isIn("route", filter.route),
    bind.isIn("endpoint", filter.endpoint),
    bind.compare("empty(route)", "=", filter.unregistered),
    filter.status && anyOf(filter.status.map(hasStatus)),
    bind.isIn("label", filter.label),
    hasAny("captures", filter.capture),
    ...filter.trait.map(({ name, value }) => bind.hasPair("traits", name, value)),
    hasAny("duration_tags", filter.durationTag),
    ...filter.tag.map(({ name, value }) => bind.hasPair("tags", name, value)),
    isUser(filter, span, bind),
    bind.isIn("visitor_id", filter.visitor),
    bind.isIn("ip", addresses),
    bind.compare("is_bot", "=", filter.bot),
    typeof exception === "string"
      ? `exception_type = ${bind.add(exception)}`
      : bind.compare("notEmpty(exception_type)", "=", exception),
    bind.compare("duration_ms", ">=", filter.minDurationMs),
    bind.compare("duration_ms", "<=", filter.maxDurationMs),
    ...filter.entry.map((entry) => hasEntry(entry, span, bind)),
  ]);
}
