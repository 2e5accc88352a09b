// What visits can be filtered by: the filter's types, their check, and the SQL for the visits that fit.
import * as v from "valibot";
import { converted, count, section } from "../../config/values";
import {
  asAddress,
  asVisitor,
  BY_HINT,
  type Id,
  LASTING_KEY,
  type TypedId,
  VISITOR_CIPHER,
  VISITOR_TYPE,
  type VisitBy,
  visitorDigest,
} from "../../schema/visit-terms";
import { anyText, choice, id, many, type OneOrMany, type Time, textPairs, time } from "../check-input";
import { allOf, type Bindings, openSpan, type Span } from "../conditions";
import { checkZone } from "../time";

/** A visit must fit every key. */
export interface VisitFilter {
  /** The resource's type. */
  type?: string | undefined;
  /** The resource's id. */
  id?: OneOrMany<Id> | undefined;
  by?: VisitBy | undefined;
  /** The visitor's type: "visitor" (anonymous), "ip", "user" or one of the app's own. */
  byType?: OneOrMany<string> | undefined;
  /** The stored address that the visit came from, whoever it was by. */
  ip?: string | undefined;
  /** A duration like "7d", or a time. */
  since?: Time | undefined;
  /** The start, and the end, which is not included. */
  between?: readonly [Time, Time] | undefined;
  /** The zone of times without an offset, and of those in the answer. UTC by default. */
  tz?: string | undefined;
  fields?: Record<string, string | number | bigint | boolean> | undefined;
  service?: OneOrMany<string> | undefined;
  environment?: OneOrMany<string> | undefined;
  /** Only the newest N of the visits that fit. */
  latest?: number | undefined;
}

/** Keeps the visitors (in `resources`, the resources) with that many visits. Both ends are included. */
export interface CountRange {
  minCount?: number | undefined;
  maxCount?: number | undefined;
}

export interface VisitPaging {
  /** "desc" by default. */
  order?: "asc" | "desc" | undefined;
  /** By default, there is none. */
  limit?: number | undefined;
  offset?: number | undefined;
}

export interface VisitOrder extends VisitPaging {
  /** "time", the default, is that of the last visit. */
  sort?: "time" | "firstVisit" | "count" | undefined;
}

const filterKeys = {
  type: v.optional(id),
  id: v.optional(many(id)),
  by: v.optional(converted<VisitBy, TypedId>(BY_HINT, asVisitor)),
  byType: v.optional(many(anyText)),
  ip: v.optional(converted<string, string>("an IP address", (input) => asAddress(String(input)))),
  since: v.optional(time),
  between: v.optional(v.strictTuple([time, time], "a start and an end")),
  tz: v.optional(v.pipe(anyText, v.transform(checkZone)), "UTC"),
  fields: v.optional(textPairs, {}),
  service: v.optional(many(anyText)),
  environment: v.optional(many(anyText)),
  latest: v.optional(count),
} satisfies Record<keyof VisitFilter, v.GenericSchema>;

const rangeKeys = { minCount: v.optional(count), maxCount: v.optional(count) };
const pagingKeys = {
  order: v.optional(choice("asc", "desc"), "desc"),
  limit: v.optional(count, Number.MAX_SAFE_INTEGER),
  offset: v.optional(count, 0),
};
const sort = v.optional(choice("time", "firstVisit", "count"), "time");

export const visitSchemas = {
  tally: section({ ...filterKeys, ...rangeKeys }),
  visitedBy: section({ ...filterKeys, ...rangeKeys, by: filterKeys.by.wrapped }),
  counts: section({ ...filterKeys, ...rangeKeys, type: id, id: many(id) }),
  groups: section({ ...filterKeys, ...rangeKeys, ...pagingKeys, sort }),
  list: section({ ...filterKeys, ...pagingKeys }),
  // An id that is undefined by mistake must not reset the whole type.
  reset: section({ type: id, id: v.exactOptional(many(id)) }),
};

export type CheckedVisitFilter = v.InferOutput<v.ObjectSchema<typeof filterKeys, undefined>>;

/** The keyed hash that delivery makes of a digest, which names a bare address that is not stored whole. */
function hashOfAddress(address: string, bind: Bindings): string {
  const block = `reverse(unhex(${bind.add(visitorDigest(address))})) || unhex('0000000000000000')`;
  return `SELECT lower(hex(reverse(substring(encrypt('${VISITOR_CIPHER}', ${block}, unhex(key)), 1, 8))))
    FROM visitor_keys WHERE day = ${LASTING_KEY}`;
}

function isBy({ type, id }: TypedId, bind: Bindings): string {
  const orHash = type === VISITOR_TYPE.address ? ` OR by_id GLOBAL IN (${hashOfAddress(id, bind)})` : "";
  return `by_type = ${bind.add(type)} AND (by_id = ${bind.add(id)}${orHash})`;
}

function spanSince(since: Time, zone: string): Span {
  const isDuration = typeof since === "string" && !/^\d{4}-/.test(since);
  return openSpan(isDuration ? { since } : { from: since }, zone);
}

/** A subquery. `latestPer` makes `latest` hold for each value of that column. */
export function matchingVisits(filter: CheckedVisitFilter, bind: Bindings, latestPer?: string): string {
  const { type, by, ip, since, between, tz, latest } = filter;
  const where = allOf([
    type && `resource_type = ${bind.add(type)}`,
    bind.isIn("resource_id", filter.id),
    by && isBy(by, bind),
    bind.isIn("by_type", filter.byType),
    ip && `ip = ${bind.add(ip)}`,
    since === undefined ? undefined : bind.within(spanSince(since, tz)),
    between && bind.within(openSpan({ from: between[0], to: between[1] }, tz)),
    ...Object.entries(filter.fields).map(([name, value]) => bind.hasPair("fields", name, value)),
    bind.isIn("service", filter.service),
    bind.isIn("environment", filter.environment),
  ]);
  if (latest === undefined) return `(SELECT * FROM visits WHERE ${where})`;
  const limit = `LIMIT ${bind.add(latest, "UInt64")}${latestPer ? ` BY ${latestPer}` : ""}`;
  return `(SELECT * FROM visits WHERE ${where} ORDER BY ${visitOrder("desc")} ${limit})`;
}

/** By time, and the same on every read where times are equal. */
export function visitOrder(order: "asc" | "desc"): string {
  return `timestamp ${order}, position ${order}, resource_type, resource_id, by_type, by_id`;
}
