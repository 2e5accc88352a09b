// Our own tracer provider, kept out of OpenTelemetry's globals so that the app is free to set up its own.
import {
  type Context,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  type SpanOptions,
  type TextMapGetter,
  type Tracer,
  trace,
} from "@opentelemetry/api";
import { W3CTraceContextPropagator } from "@opentelemetry/core";
import { AlwaysOnSampler, BasicTracerProvider, type SpanProcessor } from "@opentelemetry/sdk-trace-base";
import { clock } from "../../config/clock";
import { randomNonce, requestId } from "../runtime/ids";
import { guard } from "../runtime/report";
import { currentUnit, type UnitOfWork, unfinishedUnit } from "../runtime/unit-of-work";
import { activeAppSpan, appSpanListener } from "./app-sdk";
import { ChildTracer } from "./child-tracer";
import { offerFallbackProvider } from "./fallback-provider";
import { postponeRequireHook } from "./require-hook";
import type { SpanData } from "./span-data";
import { startTimedSpan } from "./span-times";

export interface SpanListener {
  onChildStart(unit: UnitOfWork, span: SpanData, isDriver: boolean): void;
  onChildEnd(unit: UnitOfWork, span: SpanData): void;
  onUnitEnd(unit: UnitOfWork, span: SpanData): void;
}

const OWNER = Symbol("reqhouse.owner");
const ROLE = Symbol("reqhouse.role");

/** `isLate` marks a span that started after its unit's row was made. */
type Owned = { [OWNER]?: UnitOfWork; [ROLE]?: { isDriver: boolean; isLate: boolean } };

const w3c = new W3CTraceContextPropagator();
const headerGetter: TextMapGetter = { keys: Object.keys, get: (headers, key) => headers[key] };

/** A span that was running when the row was made has been counted, and belongs to no unit any more. */
function ownerOf(span: object | undefined): UnitOfWork | undefined {
  const { [OWNER]: unit, [ROLE]: role }: Owned = span ?? {};
  return unit && (!unit.isFinished || (role?.isLate && unit.takesEntries)) ? unit : undefined;
}

export class Tracing {
  readonly #listener: SpanListener;
  readonly #sdk: BasicTracerProvider;
  readonly #listenToAppSpans: () => void;
  /** The ids that the next span gets, while a unit's span is being started. */
  #unitIds: { spanId: string; traceId: string } | undefined;

  constructor(listener: SpanListener) {
    postponeRequireHook();
    this.#listener = listener;
    const processor: SpanProcessor = {
      onStart: () => undefined,
      onEnd(span) {
        const unit = ownerOf(span);
        if (unit && (span as Owned)[ROLE]?.isDriver) unit.runningDrivers--;
        if (unit?.span === (span as object)) listener.onUnitEnd(unit, span);
        else if (unit) listener.onChildEnd(unit, span);
      },
      forceFlush: async () => undefined,
      shutdown: async () => undefined,
    };
    this.#sdk = new BasicTracerProvider({
      // A caller's "not sampled" flag must not cost us the request, nor limits meant for the app's SDK a part of it.
      sampler: new AlwaysOnSampler(),
      spanLimits: { attributeCountLimit: 128, attributeValueLengthLimit: Number.POSITIVE_INFINITY },
      idGenerator: {
        generateSpanId: () => this.#unitIds?.spanId ?? randomNonce(),
        generateTraceId: () => this.#unitIds?.traceId ?? randomNonce() + randomNonce(),
      },
      spanProcessors: [processor],
    });
    offerFallbackProvider({ getTracer: (name, version) => this.childTracer(name, version, false) });
    const onStart = (span: SpanData, parent: Context): void => guard(() => this.#noteAppSpan(span, parent));
    this.#listenToAppSpans = appSpanListener({ ...processor, onStart });
  }

  /** Gives a function that starts the span of a unit of work. `headers` may name the caller's trace. */
  unitSpanStarter(
    scope: string,
    version?: string,
  ): (name: string, options: SpanOptions, headers?: object) => Span & SpanData {
    const tracer = this.#sdk.getTracer(scope, version);
    return (name, options, headers = {}) => {
      const timestamp = clock.now();
      const spanId = randomNonce();
      // A trace that starts here has the request's id, and so takes no space.
      this.#unitIds = { spanId, traceId: requestId(timestamp, spanId) };
      try {
        return startTimedSpan(
          tracer,
          name,
          options,
          w3c.extract(ROOT_CONTEXT, headers, headerGetter),
          timestamp,
        );
      } finally {
        this.#unitIds = undefined;
      }
    };
  }

  /** From now on, the listener hears of the unit's spans. */
  follow(unit: UnitOfWork): void {
    (unit.span as Owned)[OWNER] = unit;
    unit.facts.traceId = activeAppSpan()?.traceId ?? unit.facts.traceId;
    this.#listenToAppSpans();
  }

  /** Its spans belong to the current unit of work; outside one it makes none. */
  childTracer(scope: string, version: string | undefined, isDriver: boolean): Tracer {
    const tracer = this.#sdk.getTracer(scope, version);
    return new ChildTracer((unit, name, options, named) => {
      const parent = named && ownerOf(named) === unit ? named : unit.span;
      const span = startTimedSpan(
        tracer,
        name,
        options,
        parent ? trace.setSpan(ROOT_CONTEXT, parent) : ROOT_CONTEXT,
      );
      this.#join(span, undefined, isDriver);
      return span;
    });
  }

  /** A span belongs to the unit in which it starts, and where that is not known, to its parent's. */
  #join(span: SpanData, parent: Span | undefined, isDriver: boolean): void {
    const unit = currentUnit() ?? ownerOf(parent);
    if (!unit) return;
    (span as Owned)[OWNER] = unit;
    (span as Owned)[ROLE] = { isDriver, isLate: unit.isFinished };
    if (isDriver) unit.runningDrivers++;
    this.#listener.onChildStart(unit, span, isDriver);
  }

  #noteAppSpan(span: SpanData, parent: Context): void {
    const isTraceStart = !span.parentSpanContext || span.parentSpanContext.isRemote;
    const facts = span.kind === SpanKind.SERVER && isTraceStart ? unfinishedUnit()?.facts : undefined;
    // The app's server span may start after ours.
    if (facts) facts.traceId = span.spanContext().traceId;
    else this.#join(span, trace.getSpan(parent), false);
  }
}
