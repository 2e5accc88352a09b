// The exception events of a request's spans, through the same recorder as errors that the preload sees.
import { SpanKind } from "@opentelemetry/api";
import type { ExceptionRecorder } from "../../recorders/exceptions/recorder";
import type { Facts } from "../../runtime/facts";
import { systemOf, textOf } from "../../tracing/attributes";
import { type SpanData, toMilliseconds } from "../../tracing/span-data";

export interface ExceptionEvent {
  name: string;
  message: string;
  stack: string;
  timeMs: number;
}

/** A failed query or call has its flag. Its error often quotes values, and is the app's to handle. */
export function exceptionsOf(span: SpanData): ExceptionEvent[] {
  if (span.events.length === 0) return [];
  if (span.kind === SpanKind.CLIENT || systemOf(span.attributes) !== "") return [];
  return span.events
    .filter(({ name }) => name === "exception")
    .map(({ attributes = {}, time }) => ({
      name: textOf(attributes["exception.type"]) || "Error",
      message: textOf(attributes["exception.message"]),
      stack: textOf(attributes["exception.stacktrace"]),
      timeMs: toMilliseconds(time),
    }));
}

export function recordExceptions(recorder: ExceptionRecorder, facts: Facts, events: ExceptionEvent[]): void {
  const fate = facts.status < 500 ? "handled" : "unhandled";
  // An error is noted by each span that it passes through.
  const distinct = new Map(events.map((event) => [`${event.name}\n${event.message}\n${event.stack}`, event]));
  for (const { name, message, stack, timeMs } of distinct.values()) {
    const error = { name, message, stack, constructor: { name } };
    recorder.add(facts, { error, fate, offsetMs: Math.max(0, timeMs - facts.timestamp) });
  }
}
