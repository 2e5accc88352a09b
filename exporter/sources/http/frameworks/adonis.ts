// Adonis's diagnostics channels tell of a middleware without its request, and so could not give it its own context.
import type { IncomingMessage } from "node:http";
import { join } from "node:path";
import { guard } from "../../../runtime/report";
import { readProperty } from "../../../runtime/to-text";
import { UnitOfWork, unitStorage } from "../../../runtime/unit-of-work";
import { type Method, wrapMethod } from "../../../runtime/wrap-method";
import { callInUnit } from "./own-context";
import { noteRoute, offerRouter, type Params, type Place } from "./route";

interface Match {
  route?: { pattern: string } | undefined;
  params: Params;
}

interface Context extends Match {
  request: { request: IncomingMessage; url(): string; hostname(): string | null };
}

interface Router {
  usingDomains: boolean;
  match(path: string, method: string, decodes: boolean, hostname?: string | null): Match | null;
}

interface Server {
  getRouter(): Router;
}

const handling = (): { context?: Context } => ({});

function placeOf(match: Match | null | undefined): Place | undefined {
  return match?.route && { template: match.route.pattern, params: match.params };
}

function watchContext(context: Context, router: Router): void {
  const { request } = context;
  const unit = UnitOfWork.of(request.request);
  if (!unit || unit.isFinished) return;
  unit.slot(handling).context = context;
  offerRouter(unit, (method) =>
    placeOf(router.match(request.url(), method, false, router.usingDomains ? request.hostname() : undefined)),
  );
}

function noteMatch(unit: UnitOfWork): void {
  const place = placeOf(unit.peek(handling)?.context);
  if (place) noteRoute(unit, { ...place, wasPassedOn: () => false });
}

function hookServer(server: object): void {
  const create = wrapMethod<Server>(server, "createHttpContext", function (...args): unknown {
    const context = create.apply(this, args) as Context;
    guard(() => watchContext(context, this.getRouter()));
    return context;
  });
}

/** The server and each route chain their middleware with a runner, which they set up in the request's context. */
function hookRunner(runner: object): void {
  for (const name of ["errorHandler", "finalHandler", "run"]) {
    const original = wrapMethod(runner, name, function (...args): unknown {
      const unit = unitStorage.getStore();
      const [callback] = args as [Method<unknown>];
      if (!unit || typeof callback !== "function") return original.apply(this, args);
      if (name === "run") guard(() => noteMatch(unit));
      return original.call(this, function (this: unknown, ...given: unknown[]): unknown {
        if (name === "errorHandler" && readProperty(given[0], "code") !== "E_ROUTE_NOT_FOUND")
          unit.noteThrown(given[0]);
        return callInUnit(unit, callback, this, given);
      });
    });
  }
}

/** Takes the folders of @adonisjs/http-server and of its @poppinss/middleware, which are ES modules. */
export function hookAdonis(serverFolder: string, middlewareFolder: string): void {
  const { Server } = require(join(serverFolder, "build/index.js"));
  const { default: Middleware } = require(join(middlewareFolder, "build/index.js"));
  hookServer(Server.prototype);
  hookRunner(Object.getPrototypeOf(new Middleware().runner()));
}
