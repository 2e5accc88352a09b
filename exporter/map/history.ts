import { routeOfEndpoint } from "../../config/route-selector";
import type { Config } from "../../config/schema";
import type { Rows } from "../../schema/tables";
import type { Facts } from "../runtime/facts";
import { PathNames } from "./path-names";
import { secretNameTest } from "./redaction/names";
import { secretRoutePatterns } from "./redaction/route-params";
import { parseTemplate } from "./templates";

const MAX_SECRET_ROUTES = 100;
const MAX_ROUTES = 1000;
const MAX_SERVICES = 100;

/** What earlier requests have shown. The map only reads it; whoever feeds the map keeps it. */
export class History {
  /** The names given to requests without a route. */
  readonly pathNames = new PathNames();
  /** By service, the routes by which to know a request that was refused before its router saw it. */
  readonly routes = new Map<string, Set<string>>();
  /** The patterns of routes with a secret in their path. */
  readonly secretRoutes = new Map<string, RegExp>();
  readonly #patternOf: (route: string) => RegExp | false;

  constructor(config: Config) {
    this.#patternOf = secretRoutePatterns(secretNameTest(config.secrets));
  }

  note({ route }: Pick<Facts, "route">, rows?: Rows): void {
    const pattern = this.secretRoutes.size < MAX_SECRET_ROUTES && this.#patternOf(route);
    if (pattern) this.secretRoutes.set(route, pattern);
    const request = rows?.request;
    if (request?.routed) this.#noteRoute(request.service, routeOfEndpoint(request.endpoint));
    else if (request) this.pathNames.add(routeOfEndpoint(request.endpoint));
  }

  #noteRoute(service: string, route: string): void {
    const known = this.routes.get(service) ?? new Set();
    if (known.has(route) || known.size >= MAX_ROUTES) return;
    // One such as /:slug would claim the pages beside it that nobody has been let into yet.
    if (route !== "/" && parseTemplate(route).segments.every((literal) => literal === undefined)) return;
    if (known.size > 0 || this.routes.size < MAX_SERVICES) this.routes.set(service, known.add(route));
  }
}
