// h3 2 publishes on its diagnostics channel only for an app that has added the tracing plugin.
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { UnitOfWork, unitStorage } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import { callInUnit } from "../own-context";
import { joinTemplates, noteRoute, offerRouter, type Params } from "../route";

interface Event {
  req: { runtime?: { node?: { req?: unknown } } };
  url: { pathname: string };
}

type Handler = (event: Event) => unknown;

interface Match {
  data: { route: string; handler: Handler; middleware?: Handler[] };
  params?: Params;
}

type App = { "~middleware": Handler[] };
type Failure = Error & { status?: number; unhandled?: boolean };

const FIND_ROUTE = "~findRoute";

const prepared = new WeakSet<object>();
const lastMatch = (): { template?: string; path?: string } => ({});

/** A call that the app makes to itself has none. */
function unitOf(event: Event | undefined): UnitOfWork | undefined {
  return UnitOfWork.of(event?.req?.runtime?.node?.req);
}

const IN_OWN_UNIT: ProxyHandler<Handler> = {
  apply: (handler, self, args) => callInUnit(unitOf(args[0]), handler, self, args),
};

/** Before the first call, at which h3 composes them. */
function keepContexts(app: App, route: Match["data"] | undefined): void {
  const inOwnUnit = (handler: Handler): Handler => new Proxy(handler, IN_OWN_UNIT);
  if (!prepared.has(app)) app["~middleware"] = app["~middleware"].map(inOwnUnit);
  prepared.add(app);
  if (!route || prepared.has(route)) return;
  prepared.add(route);
  route.handler = inOwnUnit(route.handler);
  if (route.middleware) route.middleware = route.middleware.map(inOwnUnit);
}

/** An app that is mounted at a route such as /admin/** matches again, on the rest of the path. */
function noteMatch(event: Event, { data, params }: Match): void {
  const unit = unitOf(event);
  if (!unit || unit.isFinished) return;
  const last = unit.slot(lastMatch);
  const mount = last.path !== event.url.pathname && /^(.*)\/\*\*$/.exec(last.template ?? "")?.[1];
  last.template = joinTemplates(mount || "", data.route);
  last.path = event.url.pathname;
  noteRoute(unit, { template: last.template, params, wasPassedOn: () => false });
}

/** A preflight matches no route by its own method. */
function offerRoutes(event: Event, find: (event: object) => unknown): void {
  const unit = unitOf(event);
  if (!unit || unit.peek(lastMatch)) return;
  offerRouter(unit, (method) => {
    const match = find({ req: { method }, url: event.url }) as Match | undefined;
    return match && { template: match.data.route, params: match.params };
  });
}

function noteFailure(error: Failure, isHttpError: boolean): void {
  const unit = unitStorage.getStore();
  if (!isHttpError) unit?.noteThrown(error);
  else if (error.unhandled) unit?.noteThrown(error.cause ?? error);
  else if ((error.status ?? 0) >= 500) unit?.noteThrown(error);
}

export function hookH3Two({ H3, HTTPError }: { H3: { prototype: object }; HTTPError: object }): void {
  if (!(FIND_ROUTE in H3.prototype)) return;
  const findRoute = wrapMethod<App>(H3.prototype, FIND_ROUTE, function (event): unknown {
    const match = findRoute.call(this, event) as Match | undefined;
    guard(() => {
      if (match) noteMatch(event as Event, match);
      else offerRoutes(event as Event, (other) => findRoute.call(this, other));
      keepContexts(this, match?.data);
    });
    return match;
  });
  // h3 asks this of every error that it turns into a response. An `onError` of ours would change its 404s.
  const isError = wrapMethod(HTTPError, "isError", function (error): unknown {
    const isHttpError = isError.call(this, error);
    guard(() => error instanceof Error && noteFailure(error, Boolean(isHttpError)));
    return isHttpError;
  });
  noteRecorded("h3");
}
