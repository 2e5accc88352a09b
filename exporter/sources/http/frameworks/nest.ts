// Nest's routes are its adapter's. Its errors never reach the adapter: they go to the exception filters.
import { guard } from "../../../runtime/report";
import { UnitOfWork } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { inOwnContext } from "./own-context";

interface ArgumentsHost {
  getArgByIndex(index: number): { raw?: object; method?: string } | undefined;
}

/** Nest answers a request without a route by throwing, which is no error of the app's. */
function isUnmatched(error: unknown, method: unknown): boolean {
  return (
    error instanceof Error &&
    error.name === "NotFoundException" &&
    error.message.startsWith(`Cannot ${method} /`)
  );
}

function noteException(error: unknown, host: ArgumentsHost): void {
  const request = host.getArgByIndex(0);
  const unit = UnitOfWork.of(request?.raw ?? request);
  // An error that the adapter caught first comes here again, in Nest's wrapping.
  if (unit && !unit.thrown && !isUnmatched(error, request?.method)) unit.noteThrown(error);
}

export function hookExceptionsHandler(prototype: object): void {
  const next = wrapMethod(prototype, "next", function (...args): unknown {
    guard(() => noteException(args[0], args[1] as ArgumentsHost));
    return next.apply(this, args);
  });
}

/** On Fastify, Nest's middleware runs in a chain of its own, which Fastify's hooks do not see. */
export function hookRouterProxy(prototype: object): void {
  const createProxy = wrapMethod(prototype, "createProxy", function (...args): unknown {
    return inOwnContext(createProxy.apply(this, args));
  });
}
