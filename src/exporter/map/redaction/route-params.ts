// A route such as /reset/:token carries its secret in the path, and the page's own requests repeat it as their referrer.
import type { RequestFacts } from "../facts";
import { valueFinder } from "./known-values";
import type { NameTest } from "./names";
import type { Range } from "./ranges";

const MAX_ROUTES = 100;

export class SecretRoutes {
  readonly #isSecret: NameTest;
  readonly #patterns = new Map<string, RegExp>();

  constructor(isSecret: NameTest) {
    this.#isSecret = isSecret;
  }

  /** Where the request's own secret parameters stand in its target. It also learns the route, for `findInUrl`. */
  findInTarget({ params, route, target }: RequestFacts): Range[] {
    const values: string[] = [];
    for (const name in params) if (this.#isSecret(name)) values.push(params[name] ?? "");
    if (values.length === 0) return [];
    if (!this.#patterns.has(route) && this.#patterns.size < MAX_ROUTES)
      this.#patterns.set(route, this.#patternOf(route));
    const path = target.split("?", 1)[0] ?? "";
    // A short value may also be part of a word in the route.
    const standsAlone = ({ start, end }: Range): boolean =>
      !/[a-z\d]/i.test(path.charAt(start - 1) + path.charAt(end));
    return valueFinder(values)(path).filter(standsAlone);
  }

  /** The secret segments of an absolute URL that fits a route seen before. */
  findInUrl(url: string): Range[] {
    const ranges: Range[] = [];
    for (const pattern of this.#patterns.values()) {
      for (const group of pattern.exec(url)?.indices?.slice(1) ?? [])
        if (group) ranges.push({ start: group[0], end: group[1] });
    }
    return ranges;
  }

  #patternOf(route: string): RegExp {
    const segments = route.split("/").map((segment) => {
      const names = segment.match(/(?<=[:*])\w+/g);
      if (!names) return segment.replace(/\W/g, "\\$&");
      return names.some((name) => this.#isSecret(name)) ? "([^/?#]+)" : "[^/?#]+";
    });
    return new RegExp(`^\\w+://[^/]+${segments.join("/")}/?(?:[?#]|$)`, "d");
  }
}
