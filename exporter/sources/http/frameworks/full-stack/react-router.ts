// react-router-serve imports the build that its argument names, and gives it every request that is not for a file.
import type { IncomingMessage } from "node:http";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { noteRecorded } from "../../../../runtime/coverage";
import { type UnitOfWork, unitStorage } from "../../../../runtime/unit-of-work";
import { withOwnNext } from "../own-context";
import { noteRoute } from "../route";
import { entryFile, withExports } from "./build-files";
import { type MatchRoutes, type RouteFinder, type Routing, routeFinder } from "./react-router-routes";

type HandleError = (error: unknown, details: { request: Request }) => void;

interface Build extends Routing {
  entry: { module: { handleError?: HandleError } };
}

interface ReactRouter {
  matchRoutes: MatchRoutes;
  isRouteErrorResponse(error: unknown): error is { status: number; error?: unknown };
}

const SERVE = /[\\/]@react-router[\\/]serve[\\/]/;

let findRoute: RouteFinder | undefined;

/** React Router reads `handleError` at the first request. Where the app has none, this prints what the default would. */
function watchErrors({ entry }: Build, { isRouteErrorResponse }: ReactRouter): void {
  const own = entry.module.handleError;
  const handleError: HandleError = (error, details) => {
    const { aborted, reason } = details.request.signal;
    const thrown = (isRouteErrorResponse(error) && error.error) || error;
    const isRefusal = isRouteErrorResponse(error) && error.status < 500;
    if (!isRefusal && !(aborted && error === reason)) unitStorage.getStore()?.noteThrown(thrown);
    if (own) return own(error, details);
    if (process.env.NODE_ENV !== "test" && !aborted) console.error(thrown);
  };
  entry.module = { ...entry.module, handleError };
}

function keepContexts({ routes }: Build): void {
  for (const route of Object.values(routes) as { module?: { middleware?: unknown } }[]) {
    const middleware = route.module?.middleware;
    if (Array.isArray(middleware))
      route.module = { ...route.module, middleware: middleware.map(withOwnNext) };
  }
}

function hookBuild(build: Build, file: string): void {
  // A build for server components has only a fetch function.
  if (!build.entry?.module || !build.routes) return;
  const router: ReactRouter = createRequire(file)("react-router");
  watchErrors(build, router);
  keepContexts(build);
  findRoute = routeFinder(build, router.matchRoutes);
  noteRecorded("react-router");
}

export function hookServedBuild(): void {
  const [, , argument] = process.argv;
  if (!argument || !SERVE.test(entryFile())) return;
  const file = resolve(argument);
  withExports(file, (build) => hookBuild(build as unknown as Build, file));
}

/** Express sets `route` once no static file has taken the request. */
export function readServedRoute(unit: UnitOfWork): void {
  const request = unit.request as (IncomingMessage & { route?: unknown; originalUrl: string }) | undefined;
  if (!findRoute || !request?.route) return;
  // Without a match too, in place of Express's wildcard.
  const { template = "", params } = findRoute(request.originalUrl) ?? {};
  noteRoute(unit, { template, params, wasPassedOn: () => false });
}
