// What the app has set up of OpenTelemetry itself. We only read the API's registry: each place in it can be taken once.
import {
  type ContextManager,
  isSpanContextValid,
  type SpanContext,
  type TracerProvider,
  trace,
} from "@opentelemetry/api";
import type { SpanProcessor } from "@opentelemetry/sdk-trace-base";

interface Registry {
  trace?: TracerProvider & { getDelegate?(): SdkProvider };
  context?: ContextManager;
  propagation?: unknown;
}

interface SdkProvider {
  /** SDK 1. */
  addSpanProcessor?(processor: SpanProcessor): void;
  /** Later SDKs have no public way to add a processor. */
  _activeSpanProcessor?: { _spanProcessors?: SpanProcessor[] };
}

const REGISTRY = Symbol.for("opentelemetry.js.api.1");
const NOTHING: Registry = {};

/** The same for every copy and version of the API in the process. */
export function appRegistry(): Registry {
  return (globalThis as { [REGISTRY]?: Registry })[REGISTRY] ?? NOTHING;
}

export function activeAppSpan(): SpanContext | undefined {
  const active = appRegistry().context?.active();
  const span = active && trace.getSpan(active);
  // A span that was active when the server was made stays so for every connection.
  if (!span || (span as { ended?: boolean }).ended) return undefined;
  return isSpanContextValid(span.spanContext()) ? span.spanContext() : undefined;
}

/** Gives a function to call now and then, which adds `processor` to the app's provider once there is one. */
export function appSpanListener(processor: SpanProcessor): () => void {
  let joined: SdkProvider | undefined;
  return () => {
    const provider = appRegistry().trace?.getDelegate?.();
    if (!provider || provider === joined) return;
    joined = provider;
    if (provider.addSpanProcessor) provider.addSpanProcessor(processor);
    else provider._activeSpanProcessor?._spanProcessors?.push(processor);
  };
}
