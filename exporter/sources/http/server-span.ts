// The standard HTTP instrumentation makes every request's span, for HTTP/2 and upgrades too. It works on stand-ins for
// the server, the request and the response, since it would otherwise run the app's handler, add listeners to the
// response, and bind the app's own to our span in the app's context manager.
import { createNoopMeter, type Span, type SpanOptions, type Tracer } from "@opentelemetry/api";
import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
import type { Tracing } from "../../tracing/provider";
import type { SpanData } from "../../tracing/span-data";
import { attachCorrections, type Corrections } from "../spans/server-facts";
import type { RequestHead } from "./protocols/arrival";

type Emit = (event: "request", request: object, response: ServerSpan) => void;

/** To the instrumentation, this is the response. */
export class ServerSpan {
  span!: Span & SpanData;
  statusCode = 0;
  readonly corrections: Corrections;
  #onClose: (() => void) | undefined;

  constructor(corrections: Corrections) {
    this.corrections = corrections;
  }

  on(event: unknown, listener: () => void): void {
    if (event === "close") this.#onClose = listener;
  }

  getHeader(): undefined {}

  end(status: number, corrections: Corrections["response"]): void {
    this.statusCode = status;
    this.corrections.response = corrections;
    this.#onClose?.();
  }
}

function instrumentedEmit(instrumentation: HttpInstrumentation, module: "http" | "https"): Emit {
  const standIn: { Server: { prototype: { emit: Emit } } } = {
    Server: { prototype: { emit: () => undefined } },
  };
  instrumentation
    .getModuleDefinitions()
    .find(({ name }) => name === module)
    ?.patch?.(standIn);
  return standIn.Server.prototype.emit;
}

export function serverSpanStarter(tracing: Tracing): (head: RequestHead) => ServerSpan {
  const instrumentation = new HttpInstrumentation({
    enabled: false,
    disableOutgoingRequestInstrumentation: true,
  });
  const startUnitSpan = tracing.unitSpanStarter(
    instrumentation.instrumentationName,
    instrumentation.instrumentationVersion,
  );
  let starting: ServerSpan | undefined;
  const startSpan = (name: string, options: SpanOptions): Span => {
    const server = starting as ServerSpan;
    server.span = startUnitSpan(name, options, server.corrections.request.headers);
    attachCorrections(server.span, server.corrections);
    return server.span;
  };
  instrumentation.setTracerProvider({ getTracer: () => ({ startSpan }) as Tracer });
  // With the app's meter provider it would count each request a second time.
  instrumentation.setMeterProvider({ getMeter: createNoopMeter });
  const emitPlain = instrumentedEmit(instrumentation, "http");
  const emitSecure = instrumentedEmit(instrumentation, "https");

  return ({ method, url = "", httpVersion, headers, socket }) => {
    // A copy of the headers, because apps and proxies rewrite theirs.
    const server = new ServerSpan({
      request: { target: url, headers: { ...headers }, localPort: socket.localPort ?? 0 },
    });
    // It would believe any forwarding header, and spend a quarter of its time on them. The map judges those.
    const shown = { host: headers[":authority"] ?? headers.host, "user-agent": headers["user-agent"] };
    const emit = (socket as { encrypted?: boolean }).encrypted ? emitSecure : emitPlain;
    starting = server;
    emit("request", { method, url, httpVersion, socket, headers: shown }, server);
    starting = undefined;
    if (!server.span) throw new Error("the HTTP instrumentation made no span for a request");
    return server;
  };
}
