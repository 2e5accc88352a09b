import * as v from "valibot";
import { converted, count, duration, flag, list, oneOf, pattern, section, text } from "../values";

/** `false`, or options that all have a default, so that `true` and leaving the key out mean the same. */
function recorder<const Entries extends v.ObjectEntries>(
  entries: Entries,
): v.OptionalSchema<
  v.GenericSchema<boolean | v.InferInput<Options<Entries>>, false | v.InferOutput<Options<Entries>>>,
  true
> {
  const options = section(entries);
  const defaults = v.pipe(
    v.literal(true),
    v.transform(() => v.parse(options, {})),
  );
  const off = v.literal(false, "true, false or an object");
  return v.optional(
    oneOf((input) => (input === true ? defaults : typeof input === "object" ? options : off)),
    true,
  );
}

type Options<Entries extends v.ObjectEntries> = ReturnType<typeof section<Entries>>;

/** A text that must occur, in any case, or a RegExp, which JSON spells `{ "match": "source" }`. */
const filter = oneOf((input) => {
  if (typeof input === "string") {
    return v.pipe(
      text,
      v.transform((part) => new RegExp(part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "i")),
    );
  }
  if (typeof input !== "object" || input instanceof RegExp) return pattern;
  return v.pipe(
    section({ match: pattern }),
    v.transform(({ match }) => match),
  );
});

const repeats = converted<number, number>("a whole number, 2 or more", (input) =>
  Number.isSafeInteger(input) && Number(input) >= 2 ? Number(input) : undefined,
);

const commonKeys = { maxPerRequest: v.optional(count, 100), keep: v.optional(duration) };

export const spanRecorderKeys = {
  queries: recorder({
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
  cache: recorder(commonKeys),
  calls: recorder({ ...commonKeys, ignore: v.optional(list(filter), []) }),
};

export type RecorderConfig<Name extends keyof typeof spanRecorderKeys> = Exclude<
  v.InferOutput<(typeof spanRecorderKeys)[Name]>,
  false
>;
