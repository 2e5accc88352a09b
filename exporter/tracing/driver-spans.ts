// The tracer of our instrumentations, which enters their spans in the request's ledger.
import {
  type Attributes,
  context,
  type Span,
  SpanKind,
  type SpanOptions,
  type Tracer,
  type TracerProvider,
} from "@opentelemetry/api";
import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import { spanLedger } from "../recorders/spans/span-ledger";
import { currentRequest } from "../runtime/current";

export class ClientSpans implements TracerProvider {
  readonly #provider: TracerProvider;
  readonly #ownTracer: Tracer;
  #extraAttributes: Attributes | undefined;

  constructor(provider: TracerProvider) {
    this.#provider = provider;
    this.#ownTracer = this.getTracer("reqhouse");
  }

  getTracer(name: string, version?: string): Tracer {
    const tracer = this.#provider.getTracer(name, version);
    return {
      startSpan: (spanName, options) => this.#start(tracer, spanName, options),
      startActiveSpan: tracer.startActiveSpan.bind(tracer),
    };
  }

  /** For what no standard instrumentation sees. */
  start(name: string, attributes: Attributes): Span {
    return this.#ownTracer.startSpan(name, { kind: SpanKind.CLIENT, attributes });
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
    // The context says if tracing is suppressed, as it is while an SDK exports its own spans.
    const span = tracer.startSpan(name, options, context.active());
    if (this.#extraAttributes) span.setAttributes(this.#extraAttributes);
    this.#extraAttributes = undefined;
    const state = span.isRecording() ? currentRequest() : undefined;
    state?.slot(spanLedger).running.set(span as unknown as ReadableSpan, state.elapsedMs());
    return span;
  }
}
