// What the database drivers share.
import { type EventEmitter, errorMonitor } from "node:events";
import { type Attributes, type HrTime, type Span, SpanStatusCode } from "@opentelemetry/api";
import { addHrTimes, millisToHrTime } from "@opentelemetry/core";
import { clock } from "../../../../config/clock";
import { toText } from "../../../runtime/to-text";
import { PARAMETERS } from "../../../tracing/attributes";
import type { SpanData } from "../../../tracing/span-data";
import type { DriverSetup } from "../../../tracing/standard-instrumentation";

export type Statement = [text: unknown, values?: unknown];

export function statementAttributes(
  setup: DriverSetup,
  statement: unknown,
  parameters?: unknown,
): Attributes {
  const attributes: Attributes = { "db.query.text": typeof statement === "string" ? statement : "" };
  if (setup.values && parameters != null && typeof parameters !== "function") {
    attributes[PARAMETERS] = toText(parameters);
  }
  return attributes;
}

export function startStatement(setup: DriverSetup, system: string, statement: Statement): Span {
  return setup.spans.start(`${system}.query`, {
    "db.system.name": system,
    ...statementAttributes(setup, ...statement),
  });
}

/** For statements that travel and fail together. Gives the function that ends them, each with its share of the time. */
export function startBatch(
  setup: DriverSetup,
  system: string,
  statements: Statement[],
): (error?: unknown) => void {
  const spans = statements.map((statement) => startStatement(setup, system, statement));
  const startedAt = clock.monotonic();
  return (error) => {
    const share = millisToHrTime((clock.monotonic() - startedAt) / spans.length);
    for (const span of spans.filter((each) => each.isRecording()))
      endSpan(span, error, addHrTimes((span as Span & SpanData).startTime as HrTime, share));
  };
}

export function endSpan(span: Span, error?: unknown, time?: HrTime): void {
  if (!span.isRecording()) return;
  if (error) span.setStatus({ code: SpanStatusCode.ERROR });
  span.end(time);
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

/** For a command that holds its callback under `key`, or else streams its rows. */
export function endWithCommand(span: Span, command: EventEmitter, key: string): void {
  const callback: unknown = Reflect.get(command, key);
  if (typeof callback === "function") {
    Reflect.set(command, key, function (this: unknown, ...results: unknown[]): unknown {
      endSpan(span, results[0]);
      return callback.apply(this, results);
    });
  } else endWithStream(span, command);
}
