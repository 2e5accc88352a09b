import type { IncomingMessage } from "node:http";
import { guard } from "../../../runtime/report";
import { UnitOfWork } from "../../../runtime/unit-of-work";
import { noteRoute, type Params } from "./route";

interface Request {
  raw: IncomingMessage;
  params: Params | undefined;
  routeOptions: { url?: string | undefined };
  is404: boolean;
}

export interface Fastify {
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
}
