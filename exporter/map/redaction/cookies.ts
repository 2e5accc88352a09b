import type { Config } from "../../../config/schema";
import { findNamedValues } from "./named-values";
import { secretNameTest } from "./names";
import { maskRanges, REDACTED } from "./ranges";
import { shapeFinder } from "./shapes/shapes";

/** Gives what may be stored of a cookie's value. */
export function cookieRedactor({ secrets }: Config): (name: string, value: string) => string {
  const isSecret = secretNameTest(secrets);
  const findShapes = shapeFinder(secrets);
  return (name, value) =>
    isSecret(name)
      ? REDACTED
      : maskRanges(value, findNamedValues(value, "text", isSecret).concat(findShapes(value, {})));
}
