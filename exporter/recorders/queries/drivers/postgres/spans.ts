import { Stream } from "node:stream";
import type { DriverSetup } from "../../../../tracing/standard-instrumentation";
import { endSpan, endWithStream, type Statement, startStatement, statementAttributes } from "../sql-spans";

export interface Outcome {
  /** As it was sent, with its fragments and helpers written out. */
  statement: Statement;
  result?: unknown;
  error?: unknown;
}

/** Starts the span of a query, with what is known of it so far. Gives the function that ends it. */
export function startQuery(setup: DriverSetup, known: Statement): (outcome: Outcome) => void {
  const span = startStatement(setup, "postgresql", known);
  let isSettled = false;
  return ({ statement, result, error }) => {
    if (isSettled && !error) return;
    isSettled = true;
    if (!span.isRecording()) return;
    if (typeof statement[0] === "string") span.setAttributes(statementAttributes(setup, ...statement));
    // COPY gives its stream when it has only begun.
    if (result instanceof Stream) endWithStream(span, result);
    else endSpan(span, error);
  };
}
