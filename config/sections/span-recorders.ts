import * as v from "valibot";
import { converted, count, duration, flag, list, switchable, text, textOrPattern } from "../values";

/** A RegExp, or a text that must occur in any case. */
const filter = textOrPattern(
  v.pipe(
    text,
    v.transform((part) => new RegExp(part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "i")),
  ),
);

const repeats = converted<number, number>("a whole number, 2 or more", (input) =>
  Number.isSafeInteger(input) && Number(input) >= 2 ? Number(input) : undefined,
);

const commonKeys = { maxPerRequest: v.optional(count, 100), keep: v.optional(duration) };

export const spanRecorderKeys = {
  queries: v.optional(
    switchable({
      ...commonKeys,
      ignore: v.optional(list(filter), []),
      slow: v.optional(duration, "100ms"),
      /** How often one fingerprint must run in a request to be flagged. */
      nPlusOne: v.optional(repeats, 5),
      includeSchema: v.optional(flag, false),
      includeEmpty: v.optional(flag, false),
      /** Also stores each statement as it was sent, with its parameters. */
      values: v.optional(flag, false),
    }),
    true,
  ),
  cache: v.optional(switchable(commonKeys), true),
  /** All other spans that are made during a request. */
  spans: v.optional(switchable(commonKeys), true),
  calls: v.optional(switchable({ ...commonKeys, ignore: v.optional(list(filter), []) }), true),
};

export type RecorderConfig<Name extends keyof typeof spanRecorderKeys> = Exclude<
  v.InferOutput<(typeof spanRecorderKeys)[Name]>,
  false
>;
