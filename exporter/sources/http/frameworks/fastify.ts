import type { IncomingMessage } from "node:http";
import { splitTarget } from "../../../map/target";
import { bestFit } from "../../../map/templates";
import { guard } from "../../../runtime/report";
import { UnitOfWork } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { timeFastifyViews } from "./fastify-views";
import { inOwnContext } from "./own-context";
import { noteRoute, offerRouter, type Params, type Place } from "./route";

interface Request {
  raw: IncomingMessage;
  params: Params | undefined;
  routeOptions: { url?: string | undefined };
  is404: boolean;
}

const REQUEST_HOOKS = [
  "onRequest",
  "preParsing",
  "preValidation",
  "preHandler",
  "preSerialization",
  "onSend",
  "onResponse",
  "onError",
  "onTimeout",
  "onRequestAbort",
];

export interface Fastify {
  addHook(name: "onRoute", hook: (route: Record<string, unknown>) => void): void;
  addHook(name: "onRequest", hook: (request: Request, reply: unknown, done: () => void) => void): void;
  addHook(
    name: "onError",
    hook: (request: Request, reply: unknown, error: unknown, done: () => void) => void,
  ): void;
}

/** Hooks on the root instance run first, and for every plugin's routes. */
export function hookFastify(fastify: Fastify): void {
  const findRoute = routeFinder(fastify);
  fastify.addHook("onRequest", (request, _reply, done) => {
    const unit = UnitOfWork.of(request.raw);
    guard(() => {
      // Every other request is routed before any hook can answer it.
      if (unit && request.raw.method === "OPTIONS") offerRouter(unit, (method) => findRoute(method, request));
      if (!unit || request.is404) return;
      const template = request.routeOptions.url ?? "";
      // `reply.callNotFound()` makes it a 404 request after all.
      noteRoute(unit, { template, params: request.params, wasPassedOn: () => request.is404 });
    });
    done();
  });
  fastify.addHook("onError", (request, _reply, error, done) => {
    UnitOfWork.of(request.raw)?.noteThrown(error);
    done();
  });
  keepContexts(fastify);
  timeFastifyViews(fastify);
}

/** Fastify's own `findRoute` does not tell the template. */
function routeFinder(fastify: Fastify): (method: string, request: Request) => Place | undefined {
  const templates = new Map<unknown, Set<string>>();
  fastify.addHook("onRoute", ({ method, url }) => {
    for (const each of [method].flat())
      templates.set(each, (templates.get(each) ?? new Set()).add(String(url)));
  });
  return (method, { raw }) => {
    const template = bestFit(templates.get(method) ?? [], splitTarget(raw.url ?? "").path);
    return template === undefined ? undefined : { template, params: undefined };
  };
}

/** Plugins' instances inherit these methods from the root. */
function keepContexts(fastify: Fastify): void {
  fastify.addHook("onRoute", (route) => {
    for (const key of [...REQUEST_HOOKS, "handler", "errorHandler"]) {
      const given = route[key];
      if (given)
        route[key] = Array.isArray(given) ? given.map((each) => inOwnContext(each)) : inOwnContext(given);
    }
  });
  for (const name of ["addHook", "setErrorHandler", "setNotFoundHandler"]) {
    const original = wrapMethod(fastify, name, function (...args): unknown {
      const isForRequests = name !== "addHook" || REQUEST_HOOKS.includes(args[0] as string);
      return original.apply(this, isForRequests ? args.map((each) => inOwnContext(each)) : args);
    });
  }
}
