import * as v from "valibot";
import { callback, flag, text } from "../values";

export const generalKeys = {
  service: v.optional(text),
  release: v.optional(text),
  environment: v.optional(text),
  /** Receives our own errors in place of stderr. */
  onError: v.optional(callback<(error: Error) => void>()),
  /** Adds `traceparent` to the calls that the app makes with `http`, `https` and `fetch`. */
  tracePropagation: v.optional(flag, false),
  /** A folder of the user's own saved queries. */
  queriesDir: v.optional(text),
};
