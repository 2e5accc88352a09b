// A route such as /reset/:token carries its secret in the path, and the page's own requests repeat it as their referrer.
import type { RequestFacts } from "../../runtime/facts";
import { memoize } from "../../runtime/memo";
import { valueFinder } from "./known-values";
import type { NameTest } from "./names";
import type { Range } from "./ranges";

const MAX_ROUTES = 100;
const CACHED_ROUTES = 1000;
/** As in `:token`, `*token`, `{token}`, `[token]` and `[...token]`. */
const PARAMETER_NAME = /(?<=[:*{[]|\[\.{3})\w+/g;

function rangesOf(pattern: RegExp, url: string): Range[] {
  const groups = pattern.exec(url)?.indices?.slice(1) ?? [];
  return groups.flatMap((group) => (group ? [{ start: group[0], end: group[1] }] : []));
}

export class SecretRoutes {
  readonly #isSecret: NameTest;
  readonly #known = new Map<string, RegExp>();
  /** False for a route that names no secret. */
  readonly #patternOf = memoize((route) => this.#compile(route), CACHED_ROUTES);

  constructor(isSecret: NameTest) {
    this.#isSecret = isSecret;
  }

  /** Where secret parameters stand in the request's target. It also learns the route, for `findInUrl`. */
  findInTarget({ params, route, target }: RequestFacts): Range[] {
    const pattern = this.#patternOf(route);
    if (pattern && this.#known.size < MAX_ROUTES) this.#known.set(route, pattern);
    const values: string[] = [];
    for (const name in params) if (this.#isSecret(name)) values.push(params[name] ?? "");
    if (values.length === 0) {
      // A span has no parameters, and a middleware may answer before any route has matched.
      if (route === "") return this.findInUrl(target);
      return pattern ? rangesOf(pattern, target) : [];
    }
    const path = target.split("?", 1)[0] ?? "";
    // A short value may also be part of a word in the route.
    const standsAlone = ({ start, end }: Range): boolean =>
      !/[a-z\d]/i.test(path.charAt(start - 1) + path.charAt(end));
    return valueFinder(values)(path).filter(standsAlone);
  }

  /** The secret segments of a URL that fits a route seen before. */
  findInUrl(url: string): Range[] {
    const ranges: Range[] = [];
    for (const pattern of this.#known.values()) ranges.push(...rangesOf(pattern, url));
    return ranges;
  }

  #compile(route: string): RegExp | false {
    const namesSecret = (text: string): boolean =>
      text.match(PARAMETER_NAME)?.some((name) => this.#isSecret(name)) ?? false;
    if (!namesSecret(route)) return false;
    const segments = route
      .replaceAll("{/", "/")
      .split("/")
      .map((segment) => {
        if (namesSecret(segment)) return "([^/?#]+)";
        return segment.match(PARAMETER_NAME) ? "[^/?#]+" : segment.replace(/\W/g, "\\$&");
      });
    return new RegExp(`^(?:\\w+://[^/]+)?${segments.join("/")}/?(?:[?#]|$)`, "d");
  }
}
