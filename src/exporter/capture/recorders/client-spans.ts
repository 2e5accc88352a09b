// The tracer of our instrumentations. It knows which spans are still running, for the sake of a request
// that ends first: the query that made the client give up is the one worth seeing.
import {
  type Attributes,
  type Span,
  SpanKind,
  type SpanOptions,
  type Tracer,
  type TracerProvider,
} from "@opentelemetry/api";
import { currentRequest } from "../current";
import type { RequestState } from "../request-state";
import { systemOf } from "./attributes";

export interface StartedSpans {
  /** With the time at which each started, from the start of the request. */
  running: Map<unknown, number>;
  /** How often a span of each database product has started or ended. */
  activity: Record<string, number>;
}

export const startedSpans = (): StartedSpans => ({ running: new Map(), activity: {} });

export function noteActivity(state: RequestState, attributes: Attributes): void {
  const { activity } = state.slot(startedSpans);
  const system = systemOf(attributes);
  activity[system] = (activity[system] ?? 0) + 1;
}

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
    const span = tracer.startSpan(name, options);
    if (this.#extraAttributes) span.setAttributes(this.#extraAttributes);
    this.#extraAttributes = undefined;
    const state = currentRequest();
    if (state) {
      state.slot(startedSpans).running.set(span, state.elapsedMs());
      noteActivity(state, options?.attributes ?? {});
    }
    return span;
  }
}
