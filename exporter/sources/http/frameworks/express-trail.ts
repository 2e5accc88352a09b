import type { UnitOfWork } from "../../../runtime/unit-of-work";
import { type Layer, templateOf } from "./express-layer";
import { findRoute, type Router } from "./express-lookup";
import { joinTemplates, noteRoute, type Params, type Place } from "./route";

export interface LayerMatch {
  layer: Layer;
  /** What the layer was asked to match, and the start of it that it did match. */
  path: string;
  prefix: string;
  params: Params | undefined;
}

const ROOT: Place = { template: "", params: {} };

/** One request's way through Express's routers. */
export class Trail {
  /** By `req.baseUrl`, which holds the real ids. Undefined where the template is not known. */
  readonly #mounts = new Map<string, Place | undefined>([["", ROOT]]);
  /** The routers that the request has entered, innermost last. */
  readonly #routers: { router: Router; baseUrl: string }[] = [];
  #lastMiddleware: Layer | undefined;
  #stepsSinceRoute = 0;

  enter(unit: UnitOfWork, baseUrl: string, { layer, path, prefix, params }: LayerMatch): void {
    if (!layer.route) {
      this.#lastMiddleware = layer;
      this.#stepsSinceRoute++;
      if (prefix === "" || prefix === "/") return;
    }
    const outer = this.#mounts.get(baseUrl);
    const own = templateOf(layer, path);
    const place =
      outer && own !== undefined
        ? { template: joinTemplates(outer.template, own), params: { ...outer.params, ...params } }
        : undefined;
    if (layer.route) {
      this.#stepsSinceRoute = 0;
      const wasPassedOn = (): boolean => this.#stepsSinceRoute > 0;
      noteRoute(unit, { template: place?.template ?? "", params: place?.params, wasPassedOn });
    } else {
      if (place) place.template = place.template.replace(/\/$/, "");
      this.#mounts.set(baseUrl + prefix.replace(/\/$/, ""), place);
    }
  }

  enterRouter(router: Router, baseUrl: string): void {
    this.#routers.push({ router, baseUrl });
  }

  /** `path` is whole, as the app may have rewritten it. */
  findRoute(path: string, method: string): Place | undefined {
    for (const { router, baseUrl } of this.#routers.toReversed()) {
      const outer = path.startsWith(baseUrl) && this.#mounts.get(baseUrl);
      const found =
        outer && findRoute(router, path.slice(baseUrl.length) || "/", method.toLowerCase(), outer);
      if (found) return found;
    }
    return undefined;
  }

  /** A layer that is entered with an error is no sign that the route passed the request on. */
  carryError(layer: Layer): void {
    if (layer === this.#lastMiddleware) this.#stepsSinceRoute--;
    this.#lastMiddleware = undefined;
  }

  leaveRouter(): void {
    this.#stepsSinceRoute++;
  }
}
