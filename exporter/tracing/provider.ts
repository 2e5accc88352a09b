// Our own tracer provider, kept out of OpenTelemetry's globals so that the app is free to set up its own.
import { SpanKind, type TracerProvider } from "@opentelemetry/api";
import {
  AlwaysOnSampler,
  BasicTracerProvider,
  type ReadableSpan,
  type SpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { currentRequest } from "../runtime/current";
import { randomNonce, requestId } from "../runtime/ids";
import { guard } from "../runtime/report";
import type { RequestState } from "../runtime/unit-of-work";
import { serverSpanStarter } from "../sources/http/server-span";
import { activeAppSpan, appSpanListener } from "./app-sdk";
import { offerFallbackProvider } from "./fallback-provider";
import { OwnWork } from "./own-work";
import { postponeRequireHook } from "./require-hook";
import { ownerOf, RequestTracer, setOwner } from "./unit-tracer";

type SpanListener = (state: RequestState, span: ReadableSpan) => void;

export class Tracing {
  /** For instrumentations. Its spans belong to the current request; outside one it makes none. */
  readonly provider: TracerProvider;
  readonly #startServerSpan: (state: RequestState) => void;
  readonly #listenToAppSpans: () => void;

  /** `onSpanEnd` gets the spans inside a request: ours, and those of the app's that ours do not repeat. */
  constructor(onSpanEnd: SpanListener) {
    postponeRequireHook();
    const ownWork = new OwnWork();
    const onOwnStart = (span: ReadableSpan): void => ownWork.note(span);
    const onAppSpanEnd: SpanListener = (state, span) => {
      if (!ownWork.isRepeatedBy(span)) onSpanEnd(state, span);
    };
    this.provider = requestProvider(processor(onOwnStart, onSpanEnd));
    this.#startServerSpan = serverSpanStarter(this.provider);
    offerFallbackProvider(requestProvider(processor(() => undefined, onAppSpanEnd)));
    this.#listenToAppSpans = appSpanListener(processor(noteAppSpan, onAppSpanEnd));
  }

  /** Starts the server span of the current request, and gives the request its trace id. */
  start(state: RequestState): void {
    this.#startServerSpan(state);
    state.facts.traceId = (activeAppSpan() ?? state.span?.spanContext())?.traceId ?? "";
    this.#listenToAppSpans();
  }
}

/** A span of the app's own SDK has started. */
function noteAppSpan(span: ReadableSpan): void {
  const state = currentRequest();
  if (!state) return;
  const isTraceStart = !span.parentSpanContext || span.parentSpanContext.isRemote;
  // Its server span may start after ours.
  if (span.kind === SpanKind.SERVER && isTraceStart) state.facts.traceId = span.spanContext().traceId;
  else setOwner(span, state);
}

function processor(onStart: (span: ReadableSpan) => void, onEnd: SpanListener): SpanProcessor {
  return {
    onStart: (span) => guard(() => onStart(span)),
    onEnd(span) {
      const state = ownerOf(span);
      if (state && !state.isFinished) guard(() => onEnd(state, span));
    },
    forceFlush: async () => undefined,
    shutdown: async () => undefined,
  };
}

function requestProvider(spanProcessor: SpanProcessor): TracerProvider {
  const sdk = new BasicTracerProvider({
    // A caller's "not sampled" flag must not cost us the request's queries.
    sampler: new AlwaysOnSampler(),
    idGenerator: { generateSpanId: randomNonce, generateTraceId: currentRequestId },
    spanProcessors: [spanProcessor],
  });
  return { getTracer: (name, version) => new RequestTracer(sdk.getTracer(name, version)) };
}

function currentRequestId(): string {
  const facts = currentRequest()?.facts;
  return requestId(facts?.timestamp ?? Date.now(), facts?.nonce ?? randomNonce());
}
