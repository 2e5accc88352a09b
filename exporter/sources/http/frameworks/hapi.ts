// hapi's extension points belong to a server's config, which plugins read. Its request's own steps leave that alone.
// It awaits each handler and extension in turn, so no queue can change their context.
import type { IncomingMessage } from "node:http";
import { CLIENT_CLOSED_REQUEST } from "../../../runtime/facts";
import { guard } from "../../../runtime/report";
import { UnitOfWork } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { noteRoute, offerRouter, type Params, type Place } from "./route";

interface Route {
  method: string;
  path: string;
  settings: { isInternal?: boolean };
}

interface Match {
  route?: Route;
  params?: Params | null;
}

interface Request extends Required<Match> {
  raw: { req: IncomingMessage };
  path: string;
  info: { hostname: string };
  _core: { router: { route(method: string, path: string, hostname: string): Match } };
}

interface Boom {
  isBoom?: boolean;
  output: { statusCode: number };
}

/** The method of hapi's own routes: not found, bad request and CORS preflight. */
const SPECIAL = "_special";

function placeOf({ route, params }: Match): Place | undefined {
  if (!route || route.method === SPECIAL || route.settings.isInternal) return undefined;
  return { template: route.path, params: params ?? undefined };
}

function noteMatch(unit: UnitOfWork, request: Request): void {
  const place = placeOf(request);
  if (place) noteRoute(unit, { ...place, wasPassedOn: () => false });
}

function findRoute({ _core, path, info }: Request, method: string): Place | undefined {
  return placeOf(_core.router.route(method.toLowerCase(), path, info.hostname));
}

/** hapi also makes errors of a path without a route, and of a client that leaves. */
function noteError(unit: UnitOfWork, request: Request, response: Boom | undefined): void {
  if (!response?.isBoom || response.output.statusCode === CLIENT_CLOSED_REQUEST) return;
  const isUnmatched = request.params !== null && request.route.method === SPECIAL;
  if (!isUnmatched || response.output.statusCode >= 500) unit.noteThrown(response);
}

export function hookHapiRequests(prototype: object): void {
  function observe(request: Request, work: (unit: UnitOfWork) => void): void {
    const unit = UnitOfWork.of(request.raw?.req);
    if (unit) guard(() => work(unit));
  }
  const lookUp = wrapMethod<Request>(prototype, "_lookup", function (...args): unknown {
    const result = lookUp.apply(this, args);
    observe(this, (unit) => noteMatch(unit, this));
    return result;
  });
  const reply = wrapMethod<Request>(prototype, "_reply", function (...args): unknown {
    observe(this, (unit) => offerRouter(unit, (method) => findRoute(this, method)));
    return reply.apply(this, args);
  });
  const setResponse = wrapMethod<Request>(prototype, "_setResponse", function (...args): unknown {
    observe(this, (unit) => noteError(unit, this, args[0] as Boom | undefined));
    return setResponse.apply(this, args);
  });
}
