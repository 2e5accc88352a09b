// nock, msw and tracers replace the exports of node:http. What they replace stays within reach.
import http, { type ClientRequest } from "node:http";
import https from "node:https";
import { whileReplaced } from "../../config/replaced";

/** Node's own class, from which a stand-in inherits. */
export function realClientRequest(): typeof ClientRequest {
  let { prototype } = http.ClientRequest;
  while (!Object.hasOwn(prototype, "_implicitHeader")) prototype = Object.getPrototypeOf(prototype);
  return prototype.constructor as typeof ClientRequest;
}

/** For a library that takes `request` from either module while `create` runs, and always passes an agent. */
export function withRealRequest<Result>(create: () => Result): Result {
  const Real = realClientRequest();
  const request = (...args: unknown[]): unknown => Reflect.construct(Real, args);
  return whileReplaced(http, "request", request, () => whileReplaced(https, "request", request, create));
}
