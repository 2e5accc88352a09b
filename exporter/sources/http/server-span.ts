import { IncomingMessage, type ServerResponse } from "node:http";
import { createNoopMeter, SpanKind, type TracerProvider } from "@opentelemetry/api";
import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
import { guard } from "../../runtime/report";
import type { RequestState } from "../../runtime/unit-of-work";
import { appRegistry } from "../../tracing/app-sdk";

type Emit = (event: "request", request: Partial<IncomingMessage>, response: ServerResponse) => void;

/** Applies the standard instrumentation to a stand-in for `http`, so that it observes and the app's handler stays out of it. */
function instrumentedEmit(provider: TracerProvider): Emit {
  const instrumentation = new HttpInstrumentation({
    enabled: false,
    disableOutgoingRequestInstrumentation: true,
  });
  instrumentation.setTracerProvider(provider);
  // With the app's meter provider it would count each request a second time.
  instrumentation.setMeterProvider({ getMeter: createNoopMeter });
  const standIn: { Server: { prototype: { emit: Emit } } } = {
    Server: { prototype: { emit: () => undefined } },
  };
  instrumentation
    .getModuleDefinitions()
    .find(({ name }) => name === "http")
    ?.patch?.(standIn);
  return standIn.Server.prototype.emit;
}

/** The instrumentation believes any forwarding header, and spends a quarter of its time on them. The map judges those. */
function withoutProxyHeaders({
  method,
  url,
  httpVersion,
  socket,
  headers,
}: IncomingMessage): Partial<IncomingMessage> {
  return {
    method,
    url,
    httpVersion,
    socket,
    headers: { host: headers.host, "user-agent": headers["user-agent"] },
  };
}

/** Gives the function that starts the current request's server span. */
export function serverSpanStarter(provider: TracerProvider): (state: RequestState) => void {
  const emit = instrumentedEmit(provider);
  const tracer = provider.getTracer("reqhouse");
  return (state) => {
    const { request, response } = state;
    // The instrumentation knows only HTTP/1, and would bind the app's listeners to our span in the app's context manager.
    if (request instanceof IncomingMessage && response && !appRegistry().context) {
      // Its listener must not be the one that makes Node warn of a leak.
      const maxListeners = response.getMaxListeners();
      if (maxListeners > 0) response.setMaxListeners(maxListeners + 1);
      guard(() => emit("request", withoutProxyHeaders(request), response));
    }
    if (!state.span) tracer.startSpan(state.facts.method, { kind: SpanKind.SERVER });
  };
}
