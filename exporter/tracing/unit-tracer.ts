import {
  type Context,
  context,
  INVALID_SPAN_CONTEXT,
  ROOT_CONTEXT,
  type Span,
  type SpanOptions,
  type TextMapGetter,
  type Tracer,
  trace,
} from "@opentelemetry/api";
import { isTracingSuppressed, W3CTraceContextPropagator } from "@opentelemetry/core";
import { currentRequest } from "../runtime/current";
import type { RequestState } from "../runtime/unit-of-work";

const OWNER = Symbol("reqhouse.owner");
const NO_SPAN = trace.wrapSpanContext(INVALID_SPAN_CONTEXT);

const w3c = new W3CTraceContextPropagator();
const headerGetter: TextMapGetter = { keys: Object.keys, get: (headers, key) => headers[key] };

type Owned = { [OWNER]?: RequestState | undefined };

export function ownerOf(span: object | undefined): RequestState | undefined {
  return (span as Owned | undefined)?.[OWNER];
}

export function setOwner(span: object, state: RequestState | undefined): void {
  (span as Owned)[OWNER] = state;
}

/** Finds a span's parent by the current request, so it needs no context manager. A request's first span is its server span. */
export class RequestTracer implements Tracer {
  readonly #tracer: Tracer;

  constructor(tracer: Tracer) {
    this.#tracer = tracer;
  }

  startSpan(name: string, options?: SpanOptions, given?: Context): Span {
    const state = currentRequest();
    if (!state) return NO_SPAN;
    if (!state.span) {
      state.span = this.#tracer.startSpan(
        name,
        options,
        w3c.extract(ROOT_CONTEXT, state.facts.headers, headerGetter),
      );
      return state.span;
    }
    // The app's own telemetry being sent, which is no call of the request's.
    if (options?.attributes?.["http.request.method"] && isTracingSuppressed(given ?? context.active())) {
      return NO_SPAN;
    }
    const named = given && trace.getSpan(given);
    const parent = named && ownerOf(named) === state ? named : state.span;
    const span = this.#tracer.startSpan(name, options, trace.setSpan(ROOT_CONTEXT, parent));
    setOwner(span, state);
    return span;
  }

  startActiveSpan<Work extends (span: Span) => unknown>(name: string, ...rest: unknown[]): ReturnType<Work> {
    const work = rest.pop() as Work;
    const [options, parent = context.active()] = rest as [SpanOptions?, Context?];
    const span = this.startSpan(name, options, parent);
    return context.with(trace.setSpan(parent, span), () => work(span)) as ReturnType<Work>;
  }
}
