import {
  type Context,
  context,
  INVALID_SPAN_CONTEXT,
  type Span,
  type SpanOptions,
  type Tracer,
  trace,
} from "@opentelemetry/api";
import { isTracingSuppressed } from "@opentelemetry/core";
import { currentUnit, type UnitOfWork } from "../runtime/unit-of-work";

const NO_SPAN = trace.wrapSpanContext(INVALID_SPAN_CONTEXT);

/** `parent` is the span that the caller named, if any. */
type StartChild = (
  unit: UnitOfWork,
  name: string,
  options: SpanOptions | undefined,
  parent: Span | undefined,
) => Span;

/** Goes by the current unit of work, so it needs no context manager. */
export class ChildTracer implements Tracer {
  readonly #start: StartChild;

  constructor(start: StartChild) {
    this.#start = start;
  }

  startSpan(name: string, options?: SpanOptions, parent: Context = context.active()): Span {
    const unit = currentUnit();
    // The app's own telemetry being sent is no call of the request's.
    if (!unit || (options?.attributes?.["http.request.method"] && isTracingSuppressed(parent)))
      return NO_SPAN;
    return this.#start(unit, name, options, trace.getSpan(parent));
  }

  startActiveSpan<Work extends (span: Span) => unknown>(name: string, ...rest: unknown[]): ReturnType<Work> {
    const work = rest.pop() as Work;
    const [options, parent = context.active()] = rest as [SpanOptions?, Context?];
    const span = this.startSpan(name, options, parent);
    return context.with(trace.setSpan(parent, span), () => work(span)) as ReturnType<Work>;
  }
}
