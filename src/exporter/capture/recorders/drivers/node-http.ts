// Calls made with node:http and node:https, and so with axios, got and node-fetch.
import { subscribe } from "node:diagnostics_channel";
import { errorMonitor } from "node:events";
import { ClientRequest, type IncomingMessage } from "node:http";
import { type Span, SpanStatusCode } from "@opentelemetry/api";
import { errorCode } from "../../../../config/errors";
import { guard } from "../../../report";
import { currentRequest } from "../../current";
import { wrapMethod } from "../../tap";
import { OWN_USER_AGENT, pathTemplate } from "../calls";
import type { ClientSpans } from "../client-spans";

const spanOf = new WeakMap<ClientRequest, Span>();

function end(span: Span, error?: Error): void {
  if (!span.isRecording()) return;
  if (error)
    span.setAttribute("error.type", errorCode(error) || error.name).setStatus({ code: SpanStatusCode.ERROR });
  span.end();
}

function start(spans: ClientSpans, request: ClientRequest): void {
  if (OWN_USER_AGENT.test(String(request.getHeader("user-agent")))) return;
  // The port is kept nowhere else until there is a socket, but a proxy sends its own caller's Host.
  const named = URL.parse(`${request.protocol}//${request.getHeader("host")}`);
  const port = named?.hostname.replace(/[[\]]/g, "") === request.host ? Number(named.port) : 0;
  const span = spans.start(request.method, {
    "http.request.method": request.method,
    "server.address": request.host,
    "server.port": port || undefined,
    "url.path": pathTemplate(request.path),
    "url.scheme": request.protocol.slice(0, -1),
  });
  spanOf.set(request, span);
  // Listening for "error" or "response" would change what Node does with them.
  request.on(errorMonitor, (error) => end(span, error));
  request.on("close", () => end(span));
}

function onResponse({ request, response }: { request: ClientRequest; response: IncomingMessage }): void {
  const span = spanOf.get(request);
  if (!span?.isRecording()) return;
  span.setAttribute("http.response.status_code", response.statusCode ?? 0);
  const { remotePort } = response.socket ?? {};
  if (remotePort && !String(request.getHeader("host")).includes(request.host)) {
    span.setAttribute("server.port", remotePort);
  }
  response.prependListener("end", () => end(span));
  response.on(errorMonitor, (error) => end(span, error));
  request.prependListener("close", () => {
    if (!response.complete) end(span, Object.assign(new Error(), { name: "aborted" }));
  });
  // A body that the app never reads has no "end".
  setImmediate(() => response.complete && end(span)).unref();
}

export function watchNodeHttp(spans: ClientSpans): void {
  // Node 20 announces a call only once it has a socket and is sent in full, which a failing one may never be,
  // and then in the context of whichever request freed the socket. Its head is stored as soon as it is begun.
  wrapMethod<ClientRequest>(
    ClientRequest.prototype,
    "_storeHeader",
    (original) =>
      function (...args) {
        const result = original.apply(this, args);
        if (currentRequest()) guard(() => start(spans, this));
        return result;
      },
  );
  subscribe("http.client.response.finish", (message) =>
    guard(() => onResponse(message as Parameters<typeof onResponse>[0])),
  );
}
