import type { Config } from "../../config/schema";
import type { Rows } from "../../schema/tables";
import type { Facts } from "../runtime/facts";
import { OTHER_ENDPOINT, UNMATCHED_ENDPOINT } from "./endpoint";
import { secretNameTest } from "./redaction/names";
import { secretRoutePatterns } from "./redaction/route-params";

const MAX_SECRET_ROUTES = 100;

/** What earlier requests have shown. The map only reads it; whoever feeds the map keeps it. */
export class History {
  /** The names given to requests without a route. */
  readonly endpoints = new Set<string>();
  /** The patterns of routes with a secret in their path. */
  readonly secretRoutes = new Map<string, RegExp>();
  readonly #patternOf: (route: string) => RegExp | false;

  constructor(config: Config) {
    this.#patternOf = secretRoutePatterns(secretNameTest(config.secrets));
  }

  note({ route }: Pick<Facts, "route">, rows?: Rows): void {
    const pattern = this.secretRoutes.size < MAX_SECRET_ROUTES && this.#patternOf(route);
    if (pattern) this.secretRoutes.set(route, pattern);
    const endpoint = route === "" ? rows?.request?.endpoint : undefined;
    if (endpoint && endpoint !== UNMATCHED_ENDPOINT && endpoint !== OTHER_ENDPOINT)
      this.endpoints.add(endpoint);
  }
}
