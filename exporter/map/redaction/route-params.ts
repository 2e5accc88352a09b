// A route such as /reset/:token carries its secret in the path, and the page's own requests repeat it as their referrer.
import type { Facts } from "../../runtime/facts";
import { memoize } from "../../runtime/memo";
import { valueFinder } from "./known-values";
import type { NameTest } from "./names";
import type { Range } from "./ranges";

const CACHED_ROUTES = 1000;
/** As in `:token`, `*token`, `{token}`, `[token]` and `[...token]`. */
const PARAMETER_NAME = /(?<=[:*{[]|\[\.{3})\w+/g;

/** The secret segments of a URL that fits one of the patterns. */
export function findInRoutes(patterns: Iterable<RegExp>, url: string): Range[] {
  const ranges: Range[] = [];
  for (const pattern of patterns)
    for (const group of pattern.exec(url)?.indices?.slice(1) ?? [])
      if (group) ranges.push({ start: group[0], end: group[1] });
  return ranges;
}

/** Where the values of secret parameters stand in the path. Undefined if there are none. */
export function findSecretParams(
  { params, target }: Pick<Facts, "params" | "target">,
  isSecret: NameTest,
): Range[] | undefined {
  const values: string[] = [];
  for (const name in params) if (isSecret(name)) values.push(params[name] ?? "");
  if (values.length === 0) return undefined;
  const path = target.split("?", 1)[0] ?? "";
  // A short value may also be part of a word in the route.
  const standsAlone = ({ start, end }: Range): boolean =>
    !/[a-z\d]/i.test(path.charAt(start - 1) + path.charAt(end));
  return valueFinder(values)(path).filter(standsAlone);
}

/** Gives a route's pattern, whose groups are its secret segments; false for a route that names no secret. */
export function secretRoutePatterns(isSecret: NameTest): (route: string) => RegExp | false {
  const namesSecret = (text: string): boolean =>
    text.match(PARAMETER_NAME)?.some((name) => isSecret(name)) ?? false;
  return memoize((route) => {
    if (!namesSecret(route)) return false;
    const segments = route
      .replaceAll("{/", "/")
      .split("/")
      .map((segment) => {
        if (namesSecret(segment)) return "([^/?#]+)";
        return segment.match(PARAMETER_NAME) ? "[^/?#]+" : segment.replace(/\W/g, "\\$&");
      });
    return new RegExp(`^(?:\\w+://[^/]+)?${segments.join("/")}/?(?:[?#]|$)`, "d");
  }, CACHED_ROUTES);
}
