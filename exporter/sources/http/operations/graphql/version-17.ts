// graphql 17 publishes each execution, also from within a bundle.
import type { Started } from "../operation";
import { noteIfCrash } from "./crashes";
import { type Call, endExecution, startExecution } from "./execution";
import { isYogas } from "./yoga";

export interface Trace extends Call {
  result?: unknown;
  error?: unknown;
}

const running = new WeakMap<Trace, Started>();

export function onStart(trace: Trace): void {
  const started = !isYogas(trace.document) && startExecution(trace);
  if (started) running.set(trace, started);
}

/** Also called when an execution has only returned its promise. */
export function onEnd(trace: Trace): void {
  const started = running.get(trace);
  if (!started || !("result" in trace || "error" in trace)) return;
  running.delete(trace);
  endExecution(started, trace.result, noteIfCrash);
}
