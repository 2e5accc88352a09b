// Calls made with node:http and node:https, and so with axios, got and node-fetch.
import { subscribe } from "node:diagnostics_channel";
import { errorMonitor } from "node:events";
import type { ClientRequest, IncomingMessage } from "node:http";
import { type Span, SpanStatusCode } from "@opentelemetry/api";
import { clock } from "../../../../config/clock";
import { errorCode } from "../../../../config/errors";
import { realClientRequest } from "../../../../schema/engine/real-http";
import { guard } from "../../../runtime/report";
import { currentUnit } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import type { DriverSpans } from "../../../tracing/driver-spans";
import { pathTemplate } from "../recorder";

type Call = ClientRequest & { res?: IncomingMessage | null };

const spanOf = new WeakMap<Call, Span>();

function end(request: Call, errorType?: string): void {
  const span = spanOf.get(request);
  if (!span) return;
  spanOf.delete(request);
  const status = request.res?.statusCode;
  if (status) span.setAttribute("http.response.status_code", status);
  if (errorType) span.setAttribute("error.type", errorType).setStatus({ code: SpanStatusCode.ERROR });
  span.end();
}

/** The port is kept nowhere else until there is a socket. Undefined if the Host header names another server. */
function namedPort(request: Call): string | undefined {
  const named = URL.parse(`${request.protocol}//${request.getHeader("host")}`);
  return named?.hostname.replace(/[[\]]/g, "") === request.host ? named.port : undefined;
}

function start(spans: DriverSpans, request: Call): void {
  const span = spans.start(request.method, {
    "http.request.method": request.method,
    "server.address": request.host,
    "server.port": Number(namedPort(request)) || undefined,
    "url.path": pathTemplate(request.path),
    "user_agent.original": request.getHeader("user-agent")?.toString(),
    "url.scheme": request.protocol.slice(0, -1),
  });
  spanOf.set(request, span);
  // Listening for "error" or "response" would change what Node does with them.
  request.on(errorMonitor, (error) => end(request, errorCode(error) || error?.name));
  request.on("close", () => end(request, request.res?.complete ? undefined : "aborted"));
}

function onResponse({ request, response }: { request: Call; response: IncomingMessage }): void {
  const span = spanOf.get(request);
  if (!span) return;
  span.setAttribute("http.response.status_code", response.statusCode ?? 0);
  if (namedPort(request) === undefined) span.setAttributes({ "server.port": response.socket?.remotePort });
  response.prependListener("end", () => end(request));
  // A body that the app never reads has no "end".
  clock.setImmediate(() => response.complete && end(request)).unref();
}

export function watchNodeHttp(spans: DriverSpans): void {
  // Node 20 announces a call only once it has a socket and is sent in full, which a failing one may never be,
  // and then in the context of whichever request freed the socket. Its head is stored as soon as it is begun.
  const original = wrapMethod<ClientRequest>(
    realClientRequest().prototype,
    "_storeHeader",
    function (...args): unknown {
      const result = original.apply(this, args);
      if (currentUnit()) guard(() => start(spans, this));
      return result;
    },
  );
  subscribe("http.client.response.finish", (message) =>
    guard(() => onResponse(message as Parameters<typeof onResponse>[0])),
  );
}
