// A Hono app keeps everything in private fields. Its router's `match` is the one method on the way that can be reached.
import { join } from "node:path";
import { isCatchAll } from "../../../map/templates";
import { noteRecorded } from "../../../runtime/coverage";
import { installedCopies } from "../../../runtime/installed-packages";
import { guard } from "../../../runtime/report";
import { UnitOfWork, unfinishedUnit } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { type Renderers, timeHonoViews } from "./hono-views";
import { callInUnit } from "./own-context";
import { noteRoute, offerRouter, type Params, type Place } from "./route";

interface Context extends Renderers {
  req: { param(): Params };
  error?: unknown;
  /** From @hono/node-server. */
  env?: { incoming?: unknown };
}

type Next = () => Promise<void>;
type Handler = ((context: Context, next: Next) => unknown) & { __COMPOSED_HANDLER?: Handler };
type Registration = [Handler, { method: string; path: string }];
type Router = { match(method: string, path: unknown): MatchResult };
type MatchResult = [[Registration, unknown][], unknown?];

/** The router behind `new Hono()`, and that of hono/tiny. */
const ROUTER_FILES = ["router/smart-router/router.js", "router/pattern-router/router.js"];

const observed = new WeakMap<Registration, Registration>();
/** Later matches within the request are the app's own `app.request()` calls. */
const firstMatch = (): { context?: Context } => ({});

/** Hono tells middleware by the `next` that it takes, but one that is bound to a method is a route's. */
function isRoute([handler, { method }]: Registration): boolean {
  let target = handler;
  while (target.__COMPOSED_HANDLER) target = target.__COMPOSED_HANDLER;
  return method !== "ALL" || target.length < 2;
}

function watchRoute(unit: UnitOfWork, registration: Registration, context: Context, next: Next): Next {
  let wasPassedOn = false;
  const template = registration[1].path;
  noteRoute(unit, { template, params: context.req.param(), wasPassedOn: () => wasPassedOn });
  return () => {
    wasPassedOn = true;
    return next();
  };
}

function observe(registration: Registration): Registration {
  const [handler, route] = registration;
  const observedHandler: Handler = (context, next) => {
    const unit = UnitOfWork.of(context.env?.incoming) ?? unfinishedUnit();
    const own = unit?.peek(firstMatch);
    if (unit && own && !own.context) {
      own.context = context;
      guard(() => timeHonoViews(unit, context));
    }
    if (!unit || own?.context !== context) return callInUnit(unit, handler, undefined, [context, next]);
    const watchedNext = isRoute(registration) && guard(() => watchRoute(unit, registration, context, next));
    const fail = (error: unknown): never => {
      unit.noteThrown(error);
      throw error;
    };
    // A sub-app's own `onError` has caught its error already.
    const succeed = (result: unknown): unknown => {
      if (context.error) unit.noteThrown(context.error);
      return result;
    };
    try {
      const result = callInUnit(unit, handler, undefined, [context, watchedNext || next]);
      return result instanceof Promise ? result.then(succeed, fail) : result;
    } catch (error) {
      return fail(error);
    }
  };
  return [observedHandler, route];
}

function findRoute([matches]: MatchResult): Place | undefined {
  const route = matches.find(([each]) => isRoute(each) && !isCatchAll(each[1].path))?.[0][1];
  return route && { template: route.path, params: undefined };
}

function observeMatch(unit: UnitOfWork, [matches, ...rest]: MatchResult): MatchResult {
  unit.slot(firstMatch);
  noteRecorded("hono");
  // Known before it runs, in case middleware answers first.
  const route = matches.find(([registration]) => isRoute(registration))?.[0][1];
  if (route) noteRoute(unit, { template: route.path, params: undefined, wasPassedOn: () => false });
  const observedMatches = matches.map(([registration, params]): [Registration, unknown] => {
    const known = observed.get(registration) ?? observe(registration);
    observed.set(registration, known);
    return [known, params];
  });
  return [observedMatches, ...rest];
}

function watchMatch(router: object): void {
  const match = wrapMethod<object>(router, "match", function (...args): unknown {
    const wasOwn = Object.hasOwn(this, "match");
    const result = match.apply(this, args) as MatchResult;
    // On its first call the smart router puts the chosen router's method in its own place.
    if (!wasOwn && Object.hasOwn(this, "match")) watchMatch(this);
    const unit = unfinishedUnit();
    if (!unit || unit.peek(firstMatch)) return result;
    // Every other request is routed before any middleware can answer it.
    if (args[0] === "OPTIONS")
      offerRouter(unit, (method) => findRoute((this as Router).match(method, args[1])));
    return guard(() => observeMatch(unit, result)) ?? result;
  });
}

export function hookHonoRouter(exports: Record<string, { prototype: object } | undefined>): void {
  const router = exports.SmartRouter ?? exports.PatternRouter;
  if (router) watchMatch(router.prototype);
}

export function hookImportedHono(): void {
  for (const root of installedCopies("hono")) {
    try {
      for (const file of ROUTER_FILES) hookHonoRouter(require(join(root, "dist", file)));
    } catch {
      // A version with other files, or a Node that cannot require an ES module: rows then have no route.
    }
  }
}
