// A full pool of the undici package queues a call, and sends it from the context of the call before it.
import { runInRequest, shared } from "../../../runtime/current";
import type { RequestState } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";

const callerOfHandler = new WeakMap<object, RequestState | undefined>();

export function noteQueuedCalls({ exports: Queue }: NodeJS.Module): void {
  wrapMethod(
    Queue.prototype,
    "push",
    (push) =>
      function (call) {
        const { handler } = Object(call);
        if (handler instanceof Object) callerOfHandler.set(handler, shared.storage.getStore());
        return push.call(this, call);
      },
  );
}

export function dispatchAsCaller({ exports: Dispatcher }: NodeJS.Module): void {
  wrapMethod(
    Dispatcher.prototype,
    "dispatch",
    (dispatch) =>
      function (...args) {
        const handler = args[1] as object;
        const caller = callerOfHandler.get(handler);
        const send = (): unknown => dispatch.apply(this, args);
        return callerOfHandler.delete(handler) ? runInRequest(caller, send) : send();
      },
  );
}
