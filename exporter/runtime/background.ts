import { context, createContextKey, ROOT_CONTEXT } from "@opentelemetry/api";
import { clock } from "../../config/clock";

/** What `suppressTracing` of @opentelemetry/core sets, without loading that package. */
const UNTRACED = ROOT_CONTEXT.setValue(
  createContextKey("OpenTelemetry SDK Context Key SUPPRESS_TRACING"),
  true,
);

const CALLS = new Set(["ConnectWrap", "WriteWrap", "SimpleWriteWrap", "ShutdownWrap"]);
const STANDARD_STREAMS = new Set(["PipeWrap", "TTYWrap"]);

/** A connect or a write that hangs keeps the process alive even on a socket that is unref'd. */
export function onlyCallsKeepProcessAlive(): boolean {
  const resources = process.getActiveResourcesInfo().filter((name) => !STANDARD_STREAMS.has(name));
  return resources.length > 0 && resources.every((name) => CALLS.has(name));
}

/** Runs our own traffic outside any request, and unseen by the app's OpenTelemetry SDK. */
export function inBackground<Result>(work: () => Result): Result {
  return clock.outsideApp(() => context.with(UNTRACED, work));
}
