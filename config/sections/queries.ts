import * as v from "valibot";
import { text } from "../values";

export const queryKeys = {
  /** A folder of the user's own saved queries. */
  queriesDir: v.optional(text),
};
