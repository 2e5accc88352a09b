import * as v from "valibot";
import { list, oneOf, pattern, section } from "../values";

const name = v.pipe(v.string("a name or a RegExp"), v.regex(/[\p{L}\d]/u, "a name with a letter or digit"));
const namesOrPatterns = v.optional(list(oneOf((input) => (input instanceof RegExp ? pattern : name))), []);

export const diagnosticRecorderKeys = {};

export const diagnosticKeys = {
  /** `names` are masked besides the built-in ones; those in `spare` never are. */
  secrets: v.optional(section({ names: namesOrPatterns, spare: namesOrPatterns }), {}),
};
