// Middleware may queue `next`, and call it while another request runs. So wherever a framework hands a request to the
// app, the context is made that request's.
import { UnitOfWork, unitStorage } from "../../../runtime/unit-of-work";

type Handler = (...args: never[]) => unknown;

export function callInUnit(
  unit: UnitOfWork | undefined,
  handler: Handler,
  self: unknown,
  args: unknown[],
): unknown {
  return unit && unit !== unitStorage.getStore()
    ? unitStorage.run(unit, Reflect.apply, handler, self, args)
    : Reflect.apply(handler, self, args);
}

function unitOfArgument(argument: unknown): UnitOfWork | undefined {
  return UnitOfWork.of(argument) ?? UnitOfWork.of((argument as { raw?: unknown } | undefined)?.raw);
}

/** The request comes first, or after an error. */
function callInOwnUnit(handler: Handler, self: unknown, args: unknown[]): unknown {
  return callInUnit(unitOfArgument(args[0]) ?? unitOfArgument(args[1]), handler, self, args);
}

const TRAPS = { apply: callInOwnUnit };

/** A proxy, since frameworks go by a handler's name, length and kind. A non-function is left for them to refuse. */
export function inOwnContext<Given>(handler: Given): Given {
  return typeof handler === "function" ? (new Proxy(handler as Handler, TRAPS) as Given) : handler;
}

const NEXT_TRAPS: ProxyHandler<Handler> = {
  apply(middleware, self, args) {
    const unit = unitStorage.getStore();
    const [, next] = args;
    if (!unit || typeof next !== "function") return Reflect.apply(middleware, self, args);
    const ownNext = (...given: unknown[]): unknown => callInUnit(unit, next, undefined, given);
    return Reflect.apply(middleware, self, args.with(1, ownNext));
  },
};

/** For middleware that takes `next` second, and whose arguments do not lead to the request. */
export function withOwnNext<Given>(middleware: Given): Given {
  return typeof middleware === "function"
    ? (new Proxy(middleware as Handler, NEXT_TRAPS) as Given)
    : middleware;
}
