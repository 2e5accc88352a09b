// Koa and every build of its router chain their middleware with koa-compose, so that is the one place to look.
import type { IncomingMessage } from "node:http";
import { isCatchAll } from "../../../map/templates";
import { guard } from "../../../runtime/report";
import { UnitOfWork } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { callInUnit } from "./own-context";
import { hasRoute, joinTemplates, noteRoute, offerRouter, type Params, type Place } from "./route";
import { timeRender } from "./views";

interface RouterLayer {
  path: string | RegExp;
  /** Empty for the router's own middleware. */
  methods: string[];
  stack: unknown[];
  paramNames: { name: string | number }[];
}

interface Context {
  req?: IncomingMessage;
  method: string;
  path: string;
  /** From a view plugin, such as @koa/ejs or koa-views. */
  render?: unknown;
  params?: Params;
  /** Set by the router: the layers that match the path, and the path of the one that runs. */
  matched?: RouterLayer[];
  _matchedRoute?: string | RegExp;
  /** Set by koa-mount. */
  mountPath?: string;
}

type Next = () => Promise<unknown>;
type Middleware = ((context: Context, next: Next) => unknown) & {
  router?: { match?(path: string, method: string): { pathAndMethod: RouterLayer[] } };
};
type Compose = (middleware: Middleware[]) => Middleware;

/** Gives the `next` for the middleware, which for a route's last handler notices being called. */
function watchRoute(unit: UnitOfWork, context: Context, middleware: Middleware, next: Next): Next {
  const routes = context.matched?.filter(({ methods }) => methods.includes(context.method)) ?? [];
  const running = routes.find(
    ({ path, stack }) => path === context._matchedRoute && stack.includes(middleware),
  );
  // The router's own middleware may answer before the route runs.
  const route = running ?? (hasRoute(unit) ? undefined : routes[0]);
  if (!route) return next;
  let wasPassedOn = false;
  const template = joinTemplates(context.mountPath ?? "", String(route.path));
  // The context also holds the wildcards by which the router's middleware matched.
  const params = Object.fromEntries(route.paramNames.map(({ name }) => [name, context.params?.[name]]));
  noteRoute(unit, { template, params, wasPassedOn: () => wasPassedOn });
  if (running?.stack.at(-1) !== middleware) return next;
  return () => {
    wasPassedOn = true;
    return next();
  };
}

function findRoute(middleware: Middleware[], path: string, method: string): Place | undefined {
  const route = middleware
    .flatMap(({ router }) => router?.match?.(path, method).pathAndMethod ?? [])
    .find((layer) => layer.methods.length > 0 && !isCatchAll(String(layer.path)));
  return route && { template: String(route.path), params: undefined };
}

const timedContexts = new WeakSet<Context>();

function timeViews(unit: UnitOfWork, context: Context): void {
  timedContexts.add(context);
  const render = wrapMethod(context, "render", function (...args): unknown {
    return timeRender(unit, render, this, args);
  });
}

function observe(middleware: Middleware): Middleware {
  return (context, next) => {
    const unit = UnitOfWork.of(context?.req);
    if (!unit) return middleware(context, next);
    if (typeof context.render === "function" && !timedContexts.has(context))
      guard(() => timeViews(unit, context));
    const watchedNext =
      (context.matched && !unit.isFinished && guard(() => watchRoute(unit, context, middleware, next))) ||
      next;
    // A promise derived from the middleware's own, so that a rejection nobody waits for stays unhandled.
    const fail = (error: unknown): Promise<never> => {
      unit.noteThrown(error);
      return Promise.reject(error);
    };
    try {
      const result = callInUnit(unit, middleware, undefined, [context, watchedNext]);
      return result instanceof Promise ? result.catch(fail) : result;
    } catch (error) {
      return fail(error);
    }
  };
}

export function observedCompose(compose: Compose): Compose {
  return (middleware) => {
    let run = compose(middleware);
    let observedCount = 0;
    return (context, next) => {
      // Koa's list is live: `use` still works after `listen`.
      if (observedCount !== middleware.length) {
        observedCount = middleware.length;
        run = compose(middleware.map(observe));
      }
      // Only the app's own chain has nothing after it.
      const unit = next === undefined && UnitOfWork.of(context?.req);
      if (unit) offerRouter(unit, (method) => findRoute(middleware, context.path, method));
      return run(context, next);
    };
  };
}
