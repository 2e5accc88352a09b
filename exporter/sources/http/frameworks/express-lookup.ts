// Which route of an Express router would have taken a request that middleware answered.
import { type Layer, templateOf } from "./express-layer";
import { joinTemplates, type Place } from "./route";

export interface Router {
  stack: Layer[];
}

/** Routers can be mounted in a circle. */
const MAX_DEPTH = 20;

function takes({ route }: Layer, method: string, template: string): boolean {
  const methods = route?.methods ?? {};
  // `all` with a wildcard is how apps guard the routes after it. An app's `all` sets every method.
  const isForAll = methods._all || (methods.trace && methods.get);
  if (isForAll) return !template.includes("*");
  return Boolean(methods[method] || (method === "head" && methods.get));
}

/** `method` is in lower case. A mounted app hides its router, and is not looked into. */
export function findRoute(
  router: Router,
  path: string,
  method: string,
  outer: Place,
  depth = 0,
): Place | undefined {
  for (const layer of router.stack) {
    const inner = Array.isArray(layer.handle?.stack) && depth < MAX_DEPTH && (layer.handle as Router);
    const result = (layer.route || inner) && layer.match(path);
    if (!result) continue;
    const { path: prefix = "", params } = result === true ? layer : result;
    const own = inner && prefix === "" ? "" : templateOf(layer, path);
    if (own === undefined) continue;
    const place = { template: joinTemplates(outer.template, own), params: { ...outer.params, ...params } };
    if (!inner && takes(layer, method, own)) return place;
    const rest = path.slice(prefix.replace(/\/$/, "").length) || "/";
    const found = inner && findRoute(inner, rest, method, place, depth + 1);
    if (found) return found;
  }
  return undefined;
}
