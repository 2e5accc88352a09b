// What the database drivers share.
import { type EventEmitter, errorMonitor } from "node:events";
import { type Attributes, type Span, SpanStatusCode } from "@opentelemetry/api";
import { toText } from "../../../runtime/to-text";
import { PARAMETERS } from "../../../tracing/attributes";
import type { DriverSetup } from "../../../tracing/standard-instrumentation";

export function statementAttributes(setup: DriverSetup, statement: unknown, parameters: unknown): Attributes {
  const attributes: Attributes = { "db.query.text": typeof statement === "string" ? statement : "" };
  if (setup.values && parameters != null && typeof parameters !== "function") {
    attributes[PARAMETERS] = toText(parameters);
  }
  return attributes;
}

export function endSpan(span: Span, error?: unknown): void {
  if (!span.isRecording()) return;
  if (error) span.setStatus({ code: SpanStatusCode.ERROR });
  span.end();
}

/**
 * For a query whose rows are streamed. The standard instrumentations end such a span at the first row
 * or never, and listen for "error", which would hide an error that the app does not handle.
 */
export function endWithStream(span: Span, rows: EventEmitter): void {
  const end = (): void => endSpan(span);
  rows.prependListener("end", end).prependListener("close", end);
  rows.on(errorMonitor, (error) => endSpan(span, error));
}
