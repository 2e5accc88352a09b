// Tells us, synchronously, that the process is about to end, without changing when or how it does.
import { constants } from "node:os";
import { isMainThread } from "node:worker_threads";
import { clock } from "../../config/clock";
import { processWide } from "./process-wide";
import { guard } from "./report";

interface EndWatcher {
  /** A signal has come that the app handles. It may carry on, or be killed at any moment. */
  onSignal(): void;
  onEnd(): void;
}

/** nodemon restarts an app with SIGUSR2. */
const SIGNALS = ["SIGTERM", "SIGINT", "SIGHUP", "SIGUSR2"] as const;
type Signal = (typeof SIGNALS)[number];

/** Shared, as two copies of this package would each keep putting their own listener first. */
function watchers(): Set<EndWatcher> {
  return processWide("end-watchers.1", () => {
    install();
    return new Set();
  });
}

/** Gives the function that stops the watching. */
export function watchProcessEnd(watcher: EndWatcher): () => void {
  watchers().add(watcher);
  return () => void watchers().delete(watcher);
}

function tell(event: keyof EndWatcher): void {
  for (const watcher of watchers()) guard(() => watcher[event]());
}

function install(): void {
  process.on("exit", () => tell("onEnd"));
  if (!isMainThread) return;
  for (const signal of SIGNALS) listenFirst(signal);
  process.on("newListener", (event, listener) => {
    if (isEndingSignal(event) && listener !== onSignal) clock.nextTick(listenFirst, event);
  });

  // signal-exit and NestJS end the app by sending it the signal again once their own listener is gone.
  const { kill } = process;
  process.kill = (...call) => {
    const [pid, sent] = call;
    const signal = SIGNALS.find((name) => name === (sent ?? "SIGTERM") || constants.signals[name] === sent);
    if (pid === process.pid && signal && process.listeners(signal).every((other) => other === onSignal)) {
      tell("onEnd");
      process.removeListener(signal, onSignal);
    }
    return kill.apply(process, call);
  };
}

function isEndingSignal(event: unknown): event is Signal {
  return SIGNALS.includes(event as Signal);
}

function listenFirst(signal: Signal): void {
  const listeners = process.listeners(signal);
  if (listeners[0] === onSignal) return;
  process.removeListener(signal, onSignal).prependListener(signal, onSignal);
}

/** Steps aside while the other listeners run, because some of them act only if they are alone. */
function onSignal(signal: NodeJS.Signals): void {
  if (!isEndingSignal(signal)) return;
  if (process.listenerCount(signal) === 1) process.kill(process.pid, signal);
  else {
    process.removeListener(signal, onSignal);
    tell("onSignal");
  }
  clock.nextTick(listenFirst, signal);
}
