import * as v from "valibot";
import { callback, text } from "../values";

export const serviceKeys = {
  service: v.optional(text),
  release: v.optional(text),
  environment: v.optional(text),
  /** Receives our own errors in place of stderr. */
  onError: v.optional(callback<(error: Error) => void>()),
};
