// What requests can be searched by: the filter's type, and the check of it.
import * as v from "valibot";
import { converted, count, flag, method, oneOf, section } from "../../config/values";
import type { Id } from "../../schema/visit-terms";
import { anyText, choice, id, many, type OneOrMany, type Time, time } from "../check-input";

/** A name alone matches any value. */
export type NamedValue = string | { name: string; value?: string | number | bigint | boolean | undefined };

/** 404, a class like "5xx", or a range that includes both ends. */
export type StatusFilter = number | string | { min?: number | undefined; max?: number | undefined };

/** One entry of the request must fit all that is given. */
interface EntryFilter {
  kind?: string | undefined;
  name?: string | undefined;
  flag?: string | undefined;
  tag?: NamedValue | undefined;
}

/** A request must fit every key. A list means any of its values, but for `trait`, `tag` and `entry` all of them. */
export interface RequestFilter {
  /** Like "24h". Without `since`, `from` and `to`, all stored requests are searched. */
  since?: string | undefined;
  from?: Time | undefined;
  /** Not included. */
  to?: Time | undefined;
  /** The zone of times without an offset, and of the rows' `timestamp`. UTC by default. */
  tz?: string | undefined;
  service?: OneOrMany<string> | undefined;
  environment?: OneOrMany<string> | undefined;
  id?: OneOrMany<string> | undefined;
  /** Found anywhere in the path, query, route, user, address and the like, in any case. */
  text?: string | undefined;
  method?: OneOrMany<string> | undefined;
  /** Percent-encoded or not. */
  path?: string | undefined;
  pathPrefix?: string | undefined;
  route?: OneOrMany<string> | undefined;
  endpoint?: OneOrMany<string> | undefined;
  /** Whether no route matched. */
  unregistered?: boolean | undefined;
  status?: OneOrMany<StatusFilter> | undefined;
  label?: OneOrMany<string> | undefined;
  capture?: OneOrMany<Id> | undefined;
  trait?: OneOrMany<NamedValue> | undefined;
  durationTag?: OneOrMany<string> | undefined;
  tag?: OneOrMany<NamedValue> | undefined;
  user?: Id | undefined;
  /** With `user`: also what the same token cookie did before that user signed in. */
  beforeSignIn?: boolean | undefined;
  visitor?: OneOrMany<string> | undefined;
  ip?: OneOrMany<string> | undefined;
  bot?: boolean | undefined;
  /** An exception's type, or whether there was any. */
  exception?: string | boolean | undefined;
  minDurationMs?: number | undefined;
  maxDurationMs?: number | undefined;
  entry?: OneOrMany<EntryFilter> | undefined;
  /** "time" by default. */
  sort?: "time" | "duration" | "status" | "queries" | undefined;
  /** "desc" by default. */
  order?: "asc" | "desc" | undefined;
  /** Rows per page: 100 by default, 1000 at most. */
  limit?: number | undefined;
  /** The `next` of the page before, with the same filter. */
  cursor?: string | undefined;
}

const MAX_LIMIT = 1000;

const namedValue = oneOf((input) =>
  typeof input === "string"
    ? v.pipe(
        anyText,
        v.transform((name) => ({ name, value: undefined })),
      )
    : section({ name: anyText, value: v.optional(v.pipe(v.unknown(), v.transform(String))) }),
);

const statusText = converted<unknown, { min: number; max: number }>(
  'a status such as 404, "5xx", "400-499" or { min, max }',
  (input) => {
    const [, low, high = low] = /^(\d{1,3}|\dxx)(?:-(\d{3}))?$/i.exec(String(input)) ?? [];
    if (!low || !high) return undefined;
    return { min: Number(low.replace(/x/gi, "0")), max: Number(high.replace(/x/gi, "9")) };
  },
);
const statusRange = section({ min: v.optional(count), max: v.optional(count) });

const texts = v.optional(many(anyText));
const optionalText = v.optional(anyText);
const milliseconds = v.optional(v.pipe(v.number("milliseconds"), v.finite("milliseconds")));

export const requestFilterSchema = section({
  since: optionalText,
  from: v.optional(time),
  to: v.optional(time),
  tz: optionalText,
  service: texts,
  environment: texts,
  id: texts,
  text: optionalText,
  method: v.optional(many(method)),
  path: optionalText,
  pathPrefix: optionalText,
  route: texts,
  endpoint: texts,
  unregistered: v.optional(flag),
  status: v.optional(many(oneOf((input) => (typeof input === "object" ? statusRange : statusText)))),
  label: texts,
  capture: v.optional(many(id)),
  trait: v.optional(many(namedValue), []),
  durationTag: texts,
  tag: v.optional(many(namedValue), []),
  user: v.optional(id),
  beforeSignIn: v.optional(flag),
  visitor: texts,
  ip: texts,
  bot: v.optional(flag),
  exception: v.optional(oneOf((input) => (typeof input === "boolean" ? flag : anyText))),
  minDurationMs: milliseconds,
  maxDurationMs: milliseconds,
  entry: v.optional(
    many(
      section({ kind: optionalText, name: optionalText, flag: optionalText, tag: v.optional(namedValue) }),
    ),
    [],
  ),
  sort: v.optional(choice("time", "duration", "status", "queries"), "time"),
  order: v.optional(choice("asc", "desc"), "desc"),
  limit: v.optional(
    v.pipe(count, v.minValue(1, "1 or more"), v.maxValue(MAX_LIMIT, `at most ${MAX_LIMIT}`)),
    100,
  ),
  cursor: optionalText,
} satisfies Record<keyof RequestFilter, v.GenericSchema>);

export type CheckedRequestFilter = v.InferOutput<typeof requestFilterSchema>;
