import { context, createContextKey, ROOT_CONTEXT } from "@opentelemetry/api";
import { runInRequest } from "../capture/current";

/** What `suppressTracing` of @opentelemetry/core sets, without loading that package. */
const UNTRACED = ROOT_CONTEXT.setValue(
  createContextKey("OpenTelemetry SDK Context Key SUPPRESS_TRACING"),
  true,
);

/** Runs our own traffic outside any request, and unseen by the app's OpenTelemetry SDK. */
export function inBackground<Result>(work: () => Result): Result {
  return runInRequest(undefined, () => context.with(UNTRACED, work));
}
