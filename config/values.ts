// The kinds of value that config sections are built from. Each message completes "expected …".
import * as v from "valibot";
import { suggest } from "./suggest";
import { DURATION_HINT, parseDuration, parseSize } from "./units";

/** A value that `parse` converts; it is wrong when that gives undefined or throws. */
export function converted<Input, Output>(
  expected: string,
  parse: (input: unknown) => Output | undefined,
): v.GenericSchema<Input, Output> {
  return v.pipe(
    v.custom<Input>(() => true),
    v.rawTransform<Input, Output>(({ dataset, addIssue, NEVER }) => {
      try {
        const output = parse(dataset.value);
        if (output !== undefined) return output;
      } catch {
        // Reported below, in the same words as any other wrong value.
      }
      addIssue({ message: expected });
      return NEVER;
    }),
  );
}

/** Valibot would take an array for an object. */
export function objectOnly<Schema extends v.GenericSchema>(
  schema: Schema,
): v.GenericSchema<v.InferInput<Schema>, v.InferOutput<Schema>> {
  const refusal = v.custom<never>(() => false, "an object");
  return v.lazy((input) => (isPlainObject(input) ? schema : refusal));
}

type Shape<Entries extends v.ObjectEntries> = v.StrictObjectSchema<Entries, undefined>;

/** An object with only the given keys. */
export function section<const Entries extends v.ObjectEntries>(
  entries: Entries,
): v.GenericSchema<v.InferInput<Shape<Entries>>, v.InferOutput<Shape<Entries>>> {
  return objectOnly(v.strictObject(entries, (issue) => suggest(String(issue.input), Object.keys(entries))));
}

/** One of several shapes, chosen by looking at the input, so that an error speaks of the shape that was meant. */
export function oneOf<Schema extends v.GenericSchema>(
  choose: (input: unknown) => Schema,
): v.LazySchema<Schema> {
  return v.lazy(choose);
}

export function list<Item extends v.GenericSchema>(item: Item): v.ArraySchema<Item, string> {
  return v.array(item, "an array");
}

export function callback<Fn extends (...args: never[]) => unknown>(): v.GenericSchema<Fn, Fn> {
  return v.custom<Fn>((input) => typeof input === "function", "a function");
}

export function isPlainObject(input: unknown): input is Record<string, unknown> {
  return typeof input === "object" && input !== null && !Array.isArray(input) && !(input instanceof RegExp);
}

// `nonEmpty` would report the length, as "got 0".
export const text = v.pipe(
  v.string("a text"),
  v.check((value) => value !== "", "a text that is not empty"),
);
export const flag = v.boolean("true or false");

export const count = converted<number, number>("a whole number, 0 or more", (input) =>
  Number.isSafeInteger(input) && Number(input) >= 0 ? Number(input) : undefined,
);

/** Gives milliseconds. */
export const duration = converted<string, number>(DURATION_HINT, (input) =>
  typeof input === "string" ? parseDuration(input) : undefined,
);

/** Gives bytes. */
export const size = converted<string | number, number>('a size such as "64KB" or "512MB"', (input) =>
  parseSize(typeof input === "number" ? `${input}b` : String(input)),
);

/** Gives a RegExp without `g` and `y`, which would make it remember its last match. */
export const pattern = converted<RegExp | string, RegExp>("a RegExp or its source text", (input) => {
  if (input instanceof RegExp) return new RegExp(input.source, input.flags.replace(/[gy]/g, ""));
  return typeof input === "string" ? new RegExp(input) : undefined;
});

type Options<Entries extends v.ObjectEntries> = ReturnType<typeof section<Entries>>;

/** `false`, `true` for the default options, or options. */
export function switchable<const Entries extends v.ObjectEntries>(
  entries: Entries,
): v.GenericSchema<boolean | v.InferInput<Options<Entries>>, false | v.InferOutput<Options<Entries>>> {
  const options = section(entries);
  const defaults = v.pipe(
    v.literal(true),
    v.transform(() => v.parse(options, {})),
  );
  const off = v.literal(false, "true, false or an object");
  return oneOf((input) => (input === true ? defaults : isPlainObject(input) ? options : off));
}

const patternInJson = v.pipe(
  section({ match: pattern }),
  v.transform(({ match }) => match),
);

/** Where a text has a meaning of its own, JSON spells a RegExp as `{ "match": "source" }`. */
export function textOrPattern<Output>(
  asText: v.GenericSchema<string, Output>,
): v.GenericSchema<string | RegExp | { match: string | RegExp }, Output | RegExp> {
  return oneOf((input) =>
    input instanceof RegExp ? pattern : isPlainObject(input) ? patternInJson : asText,
  );
}

export const method = converted<string, string>('an HTTP method such as "GET"', (input) =>
  typeof input === "string" && /^[a-z-]+$/i.test(input) ? input.toUpperCase() : undefined,
);

/** The keys that pick endpoints in a rule; `routeMatcher` applies them. */
export const routeSelector = {
  route: v.optional(
    v.pipe(v.string('a route such as "/users/:id"'), v.regex(/^[/*]/, 'a route that starts with "/"')),
  ),
  methods: v.optional(list(method)),
};
