// A full pool of the undici package queues a call, and sends it from the context of the call before it.
import { runInUnit, type UnitOfWork, unitStorage } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";

const callerOfHandler = new WeakMap<object, UnitOfWork | undefined>();

export function noteQueuedCalls({ exports: Queue }: NodeJS.Module): void {
  const push = wrapMethod(Queue.prototype, "push", function (call): unknown {
    const { handler } = Object(call);
    if (handler instanceof Object) callerOfHandler.set(handler, unitStorage.getStore());
    return push.call(this, call);
  });
}

export function dispatchAsCaller({ exports: Dispatcher }: NodeJS.Module): void {
  const dispatch = wrapMethod(Dispatcher.prototype, "dispatch", function (...args): unknown {
    const handler = args[1] as object;
    const caller = callerOfHandler.get(handler);
    const send = (): unknown => dispatch.apply(this, args);
    return callerOfHandler.delete(handler) ? runInUnit(caller, send) : send();
  });
}
