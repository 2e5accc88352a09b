// Our own tracer provider, kept out of OpenTelemetry's globals so that the app is free to set up its own.
import type { IncomingMessage, ServerResponse } from "node:http";
import {
  type Context,
  context,
  INVALID_SPAN_CONTEXT,
  ROOT_CONTEXT,
  type Span,
  type SpanOptions,
  type Tracer,
  type TracerProvider,
  trace,
} from "@opentelemetry/api";
import { W3CTraceContextPropagator } from "@opentelemetry/core";
import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
import { AlwaysOnSampler, BasicTracerProvider, type ReadableSpan } from "@opentelemetry/sdk-trace-base";
import { randomNonce, requestId } from "../ids";
import { currentRequest, runInRequest, shared } from "./current";
import type { RequestState } from "./request-state";

const OWNER = Symbol("reqhouse.owner");
const NO_SPAN = trace.wrapSpanContext(INVALID_SPAN_CONTEXT);

type Owned = { [OWNER]?: RequestState | undefined };
type Emit = (event: "request", request: IncomingMessage, response: ServerResponse) => void;

export class Tracing {
  /** For instrumentations. Its spans belong to the current request; outside one it makes none. */
  readonly provider: TracerProvider;
  readonly #observe: Emit;

  constructor(onSpanEnd: (state: RequestState, span: ReadableSpan) => void) {
    const sdk = new BasicTracerProvider({
      // A caller's "not sampled" flag must not cost us the row.
      sampler: new AlwaysOnSampler(),
      idGenerator: { generateSpanId: randomNonce, generateTraceId: currentRequestId },
      spanProcessors: [
        {
          onStart: (span) => {
            (span as Owned)[OWNER] = currentRequest();
          },
          onEnd: (span) => {
            const state = (span as Owned)[OWNER];
            if (state && !state.isFinished) onSpanEnd(state, span);
          },
          forceFlush: async () => undefined,
          shutdown: async () => undefined,
        },
      ],
    });
    this.provider = { getTracer: (name, version) => new RequestTracer(sdk.getTracer(name, version)) };
    this.#observe = serverInstrumentation(this.provider);
    carryRequestThroughBind();
  }

  /** Starts the server span of the current request. It ends when the response closes. */
  observe(request: IncomingMessage, response: ServerResponse): void {
    this.#observe("request", request, response);
  }
}

function currentRequestId(): string {
  const facts = currentRequest()?.facts;
  return requestId(facts?.timestamp ?? Date.now(), facts?.nonce ?? randomNonce());
}

/** Applies the standard instrumentation to a stand-in for `http`, so that it observes and the app's handler stays out of it. */
function serverInstrumentation(provider: TracerProvider): Emit {
  const instrumentation = new HttpInstrumentation({
    enabled: false,
    disableOutgoingRequestInstrumentation: true,
  });
  instrumentation.setTracerProvider(provider);
  const standIn: { Server: { prototype: { emit: Emit } } } = {
    Server: { prototype: { emit: () => undefined } },
  };
  instrumentation
    .getModuleDefinitions()
    .find(({ name }) => name === "http")
    ?.patch?.(standIn);
  return standIn.Server.prototype.emit;
}

/** Instrumentations bind callbacks that a pool will run later, for another caller, with `context.bind`. */
function carryRequestThroughBind(): void {
  const bind = context.bind.bind(context);
  context.bind = <Target>(active: Context, target: Target): Target => {
    const bound = bind(active, target);
    if (typeof bound !== "function") return bound;
    const state = shared.storage.getStore();
    const carried = function (this: unknown, ...args: unknown[]): unknown {
      return runInRequest(state, () => bound.apply(this, args));
    };
    return Object.defineProperty(carried, "length", { value: bound.length }) as Target;
  };
}

const w3c = new W3CTraceContextPropagator();

class RequestTracer implements Tracer {
  readonly #tracer: Tracer;

  constructor(tracer: Tracer) {
    this.#tracer = tracer;
  }

  startSpan(name: string, options?: SpanOptions): Span {
    const state = currentRequest();
    if (!state) return NO_SPAN;
    if (state.span) return this.#tracer.startSpan(name, options, trace.setSpan(ROOT_CONTEXT, state.span));
    const { facts } = state;
    const parent = w3c.extract(ROOT_CONTEXT, facts.headers, {
      keys: Object.keys,
      get: (headers, key) => headers[key],
    });
    state.span = this.#tracer.startSpan(name, options, parent);
    facts.traceId = state.span.spanContext().traceId;
    return state.span;
  }

  startActiveSpan<Work extends (span: Span) => unknown>(name: string, ...rest: unknown[]): ReturnType<Work> {
    const work = rest.pop() as Work;
    return work(this.startSpan(name, rest[0] as SpanOptions | undefined)) as ReturnType<Work>;
  }
}
