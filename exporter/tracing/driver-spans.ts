// The tracer provider of the instrumentations that we apply to drivers.
import {
  type Attributes,
  type Span,
  SpanKind,
  type SpanOptions,
  type Tracer,
  type TracerProvider,
} from "@opentelemetry/api";
import type { Tracing } from "./provider";

export class DriverSpans implements TracerProvider {
  readonly #tracing: Tracing;
  readonly #ownTracer: Tracer;
  #extraAttributes: Attributes | undefined;

  constructor(tracing: Tracing) {
    this.#tracing = tracing;
    this.#ownTracer = this.getTracer("reqhouse");
  }

  getTracer(name: string, version?: string): Tracer {
    const tracer = this.#tracing.childTracer(name, version, true);
    return {
      startSpan: (spanName, options) => this.#start(tracer, spanName, options),
      startActiveSpan: tracer.startActiveSpan.bind(tracer),
    };
  }

  /** For what no standard instrumentation sees. */
  start(name: string, attributes: Attributes, options?: SpanOptions): Span {
    return this.#ownTracer.startSpan(name, { kind: SpanKind.CLIENT, attributes, ...options });
  }

  /** Adds attributes to the span that `work` starts. */
  withAttributes<Result>(attributes: Attributes, work: () => Result): Result {
    this.#extraAttributes = attributes;
    try {
      return work();
    } finally {
      this.#extraAttributes = undefined;
    }
  }

  #start(tracer: Tracer, name: string, options: SpanOptions | undefined): Span {
    const span = tracer.startSpan(name, options);
    if (this.#extraAttributes) span.setAttributes(this.#extraAttributes);
    this.#extraAttributes = undefined;
    return span;
  }
}
