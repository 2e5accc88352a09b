import * as v from "valibot";
import { duration, isPlainObject, oneOf, section } from "../values";

const perTable = section({
  requests: v.optional(duration),
  entries: v.optional(duration),
  bodies: v.optional(duration),
  events: v.optional(duration),
  visits: v.optional(duration),
  rollups: v.optional(duration),
});

export type TableRetention = v.InferOutput<typeof perTable>;

const requestsOnly = v.pipe(
  duration,
  v.transform((requests): TableRetention => ({ requests })),
);

/** There is no default here: a config that names no retention leaves the stored one alone. */
export const retentionKeys = {
  retention: v.optional(oneOf((input) => (isPlainObject(input) ? perTable : requestsOnly))),
};
