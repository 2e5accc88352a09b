// Takes the spans that an app without an SDK makes through the API, and steps aside when it registers one.
import {
  ProxyTracerProvider,
  type Span,
  type Tracer,
  type TracerOptions,
  type TracerProvider,
} from "@opentelemetry/api";
import { importedExports } from "../runtime/installed-packages";
import { watchModules } from "../runtime/module-hook";
import { currentUnit } from "../runtime/unit-of-work";
import { wrapMethod } from "../runtime/wrap-method";
import { appRegistry } from "./app-sdk";

type TracerName = [name: string, version?: string, options?: TracerOptions];

/** Behaves as the API does when nothing is registered. */
const noTracer = Object.assign(new ProxyTracerProvider(), { getDelegateTracer: () => undefined }).getTracer(
  "",
);

/** The API keeps the first tracer that it is given, so this one chooses anew for each span. */
function yieldingTracer(fallback: Tracer, name: TracerName): Tracer {
  const choose = (): Tracer => {
    const { trace, propagation } = appRegistry();
    if (trace) return trace.getTracer(...name);
    // A propagator would put the ids of our spans into the app's outgoing headers.
    return currentUnit() && !propagation ? fallback : noTracer;
  };
  return {
    startSpan: (...args): Span => choose().startSpan(...args),
    startActiveSpan(...args: unknown[]) {
      const tracer = choose();
      return Reflect.apply(tracer.startActiveSpan, tracer, args);
    },
  };
}

/** To code that asks whether a provider is registered, the answer stays no. */
export function offerFallbackProvider(provider: TracerProvider): void {
  const hook = (api: { ProxyTracerProvider: { prototype: object } }): void => {
    const { prototype } = api.ProxyTracerProvider;
    const getDelegateTracer = wrapMethod(prototype, "getDelegateTracer", function (...args): unknown {
      const name = args as TracerName;
      return getDelegateTracer.apply(this, name) ?? yieldingTracer(provider.getTracer(...name), name);
    });
  };
  watchModules(/\/@opentelemetry\/api\/(build\/src|dist)\/trace\/ProxyTracerProvider\.c?js$/, ({ exports }) =>
    hook(exports),
  );
  // From 1.10 on, an `import` gets classes of its own.
  importedExports("@opentelemetry/api", "dist/trace/ProxyTracerProvider.mjs").forEach(hook);
}
