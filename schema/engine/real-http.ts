// nock, msw and tracers replace the exports of node:http. What they replace stays within reach.
import http, { type ClientRequest } from "node:http";
import https from "node:https";

/** Node's own class, from which a stand-in inherits. */
export function realClientRequest(): typeof ClientRequest {
  let { prototype } = http.ClientRequest;
  while (!Object.hasOwn(prototype, "_implicitHeader")) prototype = Object.getPrototypeOf(prototype);
  return prototype.constructor as typeof ClientRequest;
}

/** For a library that takes `request` from either module while `create` runs, and always passes an agent. */
export function withRealRequest<Result>(create: () => Result): Result {
  const Real = realClientRequest();
  const modules = [http, https].map((module) => ({ module, request: module.request }));
  for (const { module } of modules)
    Reflect.set(module, "request", (...args: unknown[]) => Reflect.construct(Real, args));
  try {
    return create();
  } finally {
    for (const { module, request } of modules) Reflect.set(module, "request", request);
  }
}
