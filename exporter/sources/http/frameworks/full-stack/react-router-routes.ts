// React Router tells its match only to routes that have a loader, so its public `matchRoutes` is asked again.
import { joinTemplates, type Params } from "../route";

interface Route {
  id: string;
  parentId?: string;
  path?: string;
  index?: boolean;
  caseSensitive?: boolean;
}

export interface Routing {
  routes: Record<string, Route>;
  basename?: string;
  routeDiscovery?: { mode: string; manifestPath?: string };
}

type FlatRoute = Pick<Route, "index" | "caseSensitive"> & { path: string };
export type MatchRoutes = (
  routes: FlatRoute[],
  path: string,
) => { route: FlatRoute; params: Params }[] | null;
export type RouteFinder = (url: string) => { template: string; params: Params } | undefined;

/** The browser fetches the data of /users/1 from /users/1.data, and that of / from /_root.data or /_.data. */
const DATA_SUFFIX = /(?:(?<=\/)_(?:root)?)?\.data$/;
const DYNAMIC = /[:*?]/;

function fullPath(routes: Routing["routes"], { parentId = "", path = "" }: Route): string {
  if (path.startsWith("/")) return path;
  const parent = routes[parentId];
  return joinTemplates(parent ? fullPath(routes, parent) : "", `/${path}`);
}

function firstSegment(path: string): string {
  return path.split("/", 2)[1]?.toLowerCase() ?? "";
}

/** Undefined outside the app's base, and for a malformed path, of which `matchRoutes` would warn once more. */
function pathOf(url: string, base: string): string | undefined {
  const path = URL.parse(`http://host${url}`)?.pathname ?? "";
  try {
    decodeURIComponent(path);
  } catch {
    return undefined;
  }
  const page = path.replace(DATA_SUFFIX, "");
  return `${page}/`.toLowerCase().startsWith(`${base}/`) ? page.slice(base.length) || "/" : undefined;
}

export function routeFinder(
  { routes, basename = "", routeDiscovery }: Routing,
  match: MatchRoutes,
): RouteFinder {
  const base = basename.replace(/\/$/, "").toLowerCase();
  const manifestPath =
    routeDiscovery?.mode === "initial" ? "" : (routeDiscovery?.manifestPath ?? "/__manifest");
  const candidates = Object.values(routes)
    // A layout has no path of its own.
    .filter(({ path, index }) => path !== undefined || index)
    .map((route) => {
      const path = fullPath(routes, route);
      const flat = { path, index: route.index ?? false, caseSensitive: route.caseSensitive ?? false };
      return { flat, first: DYNAMIC.test(firstSegment(path)) ? undefined : firstSegment(path) };
    });
  return (url) => {
    const path = pathOf(url, base);
    if (path === undefined || path === manifestPath) return undefined;
    // `matchRoutes` ranks and compiles all that it is given, on each call.
    const wanted = firstSegment(decodeURIComponent(path));
    const likely = candidates.filter(({ first = wanted }) => first === wanted).map(({ flat }) => flat);
    const [found] = match(likely, path) ?? [];
    return found && { template: found.route.path, params: found.params };
  };
}
