// Middleware may queue `next`, and call it while another request runs. So wherever a framework hands a request to the
// app, the context is made that request's.
import { clock } from "../../../../config/clock";
import { UnitOfWork, unfinishedUnit, unitStorage } from "../../../runtime/unit-of-work";

type Handler = (...args: never[]) => unknown;

/** Kept by the HTTP source. Up to `abandonedUntil`, a request whose client has left may still wait in a queue. */
export const inFlight = { requests: 0, abandonedUntil: 0 };

/** Whether the running code's request is the only one that can be handed on now. */
export function isAlone(): boolean {
  return (
    inFlight.requests <= 1 && unfinishedUnit() !== undefined && clock.monotonic() > inFlight.abandonedUntil
  );
}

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

/**
 * A proxy, since frameworks go by a handler's name, length and kind. While `isNeedless` holds it has no trap, and so
 * adds no frame to stack traces. Anything but a function stays as it is, for the framework to refuse.
 */
export function inOwnContext<Given>(handler: Given, isNeedless?: () => boolean): Given {
  if (typeof handler !== "function") return handler;
  const traps = {
    get apply() {
      return isNeedless?.() ? undefined : callInOwnUnit;
    },
  };
  return new Proxy(handler, traps as ProxyHandler<Given & Handler>);
}
