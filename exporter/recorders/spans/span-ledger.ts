import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import { systemOf } from "../../tracing/attributes";

/** The spans of one request. Times are from its start. */
class SpanLedger {
  /** Ours, with their starts. If the request ends first, the query that made the client give up is among them. */
  readonly running = new Map<ReadableSpan, number>();
  readonly #lastEndOfSystem = new Map<string, number>();
  #aboveQueries: Set<string | undefined> | undefined;

  /** Gives when the span started, or undefined if it is not ours. */
  endOwn(span: ReadableSpan, nowMs: number): number | undefined {
    const offsetMs = this.running.get(span);
    if (this.running.delete(span)) this.#lastEndOfSystem.set(systemOf(span.attributes), nowMs);
    return offsetMs;
  }

  /**
   * Whether a span of the app's own is a query that nothing else has told us of. An ORM's span lies
   * around the driver's, and a vendor's instrumentation of the driver lies right beside ours.
   */
  isNewQuery(span: ReadableSpan, offsetMs: number): boolean {
    const system = systemOf(span.attributes);
    const isAboveQuery = this.#aboveQueries?.delete(span.spanContext().spanId) ?? false;
    if (system === "" && !isAboveQuery) return false;
    this.#aboveQueries ??= new Set();
    this.#aboveQueries.add(span.parentSpanContext?.spanId);
    if (isAboveQuery || (this.#lastEndOfSystem.get(system) ?? Number.NEGATIVE_INFINITY) > offsetMs)
      return false;
    for (const { attributes } of this.running.keys()) if (systemOf(attributes) === system) return false;
    return true;
  }
}

export const spanLedger = (): SpanLedger => new SpanLedger();
