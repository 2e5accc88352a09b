import { executionAsyncId } from "node:async_hooks";
import { guard } from "../../runtime/report";
import { type UnitOfWork, unitStorage } from "../../runtime/unit-of-work";
import { wrapMethod } from "../../runtime/wrap-method";

/** Only looks on: a monitor changes neither what Node prints nor how the process ends. */
export function watchUncaught(listener: (error: unknown, unit: UnitOfWork | undefined) => void): void {
  // An error thrown straight out of a listener has left the request's context by the time Node reports it.
  let left: { unit: UnitOfWork | undefined; asyncId: number } | undefined;
  const run = wrapMethod(unitStorage, "run", function (...args): unknown {
    let hasReturned = false;
    // No `catch`: throwing the error again would make Node's report point at this file.
    try {
      const result = run.apply(this, args);
      hasReturned = true;
      return result;
    } finally {
      if (!hasReturned) left = { unit: args[0] as UnitOfWork | undefined, asyncId: executionAsyncId() };
    }
  });
  process.on("uncaughtExceptionMonitor", (error) => {
    const unit = left?.asyncId === executionAsyncId() ? left.unit : unitStorage.getStore();
    left = undefined;
    guard(() => listener(error, unit));
  });
}

export function appCatchesUncaught(): boolean {
  return process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback();
}
