import * as v from "valibot";
import { flag } from "../values";

export const captureKeys = {
  /** Adds `traceparent` to the calls that the app makes with `http`, `https` and `fetch`. */
  tracePropagation: v.optional(flag, false),
};
