import type { IncomingMessage } from "node:http";
import { guard } from "../../../runtime/report";
import { UnitOfWork } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { inOwnContext } from "./own-context";
import { noteRoute, type Params } from "./route";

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
  fastify.addHook("onRequest", (request, _reply, done) => {
    const unit = UnitOfWork.of(request.raw);
    guard(() => {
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
