import { executionAsyncId } from "node:async_hooks";
import { shared } from "../../runtime/current";
import { guard } from "../../runtime/report";
import type { RequestState } from "../../runtime/unit-of-work";
import { wrapMethod } from "../../runtime/wrap-method";

/** Only looks on: a monitor changes neither what Node prints nor how the process ends. */
export function watchUncaught(listener: (error: unknown, state: RequestState | undefined) => void): void {
  // An error thrown straight out of a listener has left the request's context by the time Node reports it.
  let left: { state: RequestState | undefined; asyncId: number } | undefined;
  wrapMethod(
    shared.storage,
    "run",
    (run) =>
      function (...args) {
        let hasReturned = false;
        // No `catch`: throwing the error again would make Node's report point at this file.
        try {
          const result = run.apply(this, args);
          hasReturned = true;
          return result;
        } finally {
          if (!hasReturned)
            left = { state: args[0] as RequestState | undefined, asyncId: executionAsyncId() };
        }
      },
  );
  process.on("uncaughtExceptionMonitor", (error) => {
    const state = left?.asyncId === executionAsyncId() ? left.state : shared.storage.getStore();
    left = undefined;
    guard(() => listener(error, state));
  });
}

export function appCatchesUncaught(): boolean {
  return process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback();
}
