// Checks the filters that programs pass, so that a misspelt key is an error and never a wider answer.
import * as v from "valibot";
import { UsageError } from "../config/errors";
import { converted, list, oneOf } from "../config/values";
import { asId, ID_HINT, type Id } from "../schema/visit-terms";

export type OneOrMany<Value> = Value | readonly Value[];
/** A Date, epoch milliseconds, or ISO text, which without an offset is on the clock of `tz`. */
export type Time = Date | number | string;

const MAX_ITEMS = 1000;

export function checkInput<Output>(schema: v.GenericSchema<unknown, Output>, input: unknown): Output {
  const result = v.safeParse(schema, input, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const key = v.getDotPath(issue) ?? "filter";
  if (issue.expected === "never") throw new UsageError(`unknown filter "${key}". ${issue.message}`);
  if (issue.input === undefined) throw new UsageError(`"${key}" is missing`);
  throw new UsageError(`"${key}": expected ${issue.message}, got ${issue.received.slice(0, 80)}`);
}

/** Gives a list, also for one value. */
export function many<Output>(item: v.GenericSchema<unknown, Output>): v.GenericSchema<unknown, Output[]> {
  const items = v.pipe(list(item), v.maxLength(MAX_ITEMS, `at most ${MAX_ITEMS} values`));
  const single = v.pipe(
    item,
    v.transform((value) => [value]),
  );
  return oneOf((input) => (Array.isArray(input) ? items : single));
}

export function choice<const Name extends string>(...names: Name[]): v.GenericSchema<Name> {
  return v.picklist(names, `one of ${names.join(", ")}`);
}

export const anyText = v.pipe(v.string("a text"), v.maxLength(8192, "at most 8192 characters"));
export const id = converted<Id, string>(ID_HINT, asId);

export const time = v.custom<Time>(
  (input) => input instanceof Date || typeof input === "number" || typeof input === "string",
  "a Date, epoch milliseconds or ISO text",
);

export const textPairs = v.record(
  anyText,
  converted<unknown, string>("a text, number or boolean", (input) =>
    /^(string|number|bigint|boolean)$/.test(typeof input) ? String(input) : undefined,
  ),
  "an object of names and values",
);
