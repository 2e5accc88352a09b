// Time, timers and random numbers as they were before the app loaded. Tests fake the globals and count their calls,
// and Next.js fails a page that reads them while it is prerendered.
import { AsyncResource } from "node:async_hooks";
import { randomBytes } from "node:crypto";
import { clearTimeout, setImmediate, setInterval, setTimeout } from "node:timers";
import { setTimeout as sleep } from "node:timers/promises";

function capture() {
  const ownScope = new AsyncResource("reqhouse");
  return {
    /** Epoch milliseconds. */
    now: Date.now,
    /** Milliseconds that never jump. */
    monotonic: performance.now.bind(performance),
    /** When the process started, in epoch milliseconds. */
    origin: performance.timeOrigin,
    ...{ setTimeout, setInterval, setImmediate, clearTimer: clearTimeout, sleep, nextTick: process.nextTick },
    ...{ random: Math.random, randomBytes },
    /** Runs `work` in no context of any AsyncLocalStorage, so that its timers keep none alive. */
    outsideApp: <Result>(work: () => Result): Result => ownScope.runInAsyncScope(work),
  };
}

// A copy of this package in an app's bundle loads too late to capture them itself.
const CLOCK = Symbol.for("reqhouse.clock.1");
const holder = globalThis as { [CLOCK]?: ReturnType<typeof capture> };
holder[CLOCK] ??= capture();

export const clock = holder[CLOCK];
