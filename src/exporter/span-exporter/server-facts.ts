// A request's facts from its server span, by the stable attribute names or the old ones.
import type { IncomingHttpHeaders } from "node:http";
import { type Attributes, SpanKind, SpanStatusCode } from "@opentelemetry/api";
import type { Identity } from "../../config/identity";
import { declaredBytes } from "../capture/protocols/exchange";
import { hostOf, methodOf, statusOf, textOf, userAgentOf } from "../capture/recorders/attributes";
import { toMilliseconds } from "../capture/recorders/span-recorders";
import { RequestFacts } from "../map/facts";
import type { ExportedSpan } from "./exported-span";

const REQUEST_HEADER = "http.request.header.";
const BODY_SIZE = {
  request: [
    "http.request.body.size",
    "http.request_content_length",
    "http.request_content_length_uncompressed",
  ],
  response: [
    "http.response.body.size",
    "http.response_content_length",
    "http.response_content_length_uncompressed",
  ],
} as const;

export function isRequestSpan({ kind, attributes }: ExportedSpan): boolean {
  return kind === SpanKind.SERVER && methodOf(attributes as Attributes) !== "";
}

function identityOf(resource: Attributes, fallback: Identity): Identity {
  return {
    // An SDK that was given no name makes one up.
    service: textOf(resource, "service.name").replace(/^unknown_service(?::.*)?$/, "") || fallback.service,
    release: textOf(resource, "service.version") || fallback.release,
    environment:
      textOf(resource, "deployment.environment.name", "deployment.environment") || fallback.environment,
    hostname: textOf(resource, "host.name") || fallback.hostname,
  };
}

function authorityOf(attributes: Attributes): string {
  const host = hostOf(attributes, "net.host.name");
  const port = textOf(attributes, "server.port");
  return textOf(attributes, "http.host") || (host && port ? `${host}:${port}` : host);
}

function headersOf(attributes: Attributes, urlAuthority: string): IncomingHttpHeaders {
  const headers: IncomingHttpHeaders = { host: authorityOf(attributes) || urlAuthority };
  headers["user-agent"] = userAgentOf(attributes);
  // The instrumentation takes the client from this header unchecked; given back as a claim, `trustProxy` judges it.
  headers["x-forwarded-for"] = textOf(attributes, "client.address", "http.client_ip");
  for (const key in attributes) {
    if (!key.startsWith(REQUEST_HEADER)) continue;
    headers[key.slice(REQUEST_HEADER.length).replaceAll("_", "-")] = [attributes[key]].flat().join(", ");
  }
  return headers;
}

function targetOf(attributes: Attributes): string {
  const path = textOf(attributes, "url.path");
  const query = textOf(attributes, "url.query").replace(/^\?/, "");
  return textOf(attributes, "http.target") || (path && query ? `${path}?${query}` : path);
}

/** The same span always gives the same request id. */
export function serverFacts(span: ExportedSpan, fallback: Identity): RequestFacts {
  const attributes = span.attributes as Attributes;
  const { traceId, spanId } = span.spanContext();
  const identity = identityOf(span.resource.attributes as Attributes, fallback);
  const facts = new RequestFacts(
    identity,
    "live",
    Math.floor(toMilliseconds(span.startTime)),
    spanId.toLowerCase(),
  );
  const [, urlScheme = "", urlAuthority = "", urlTarget = ""] =
    /^(\w+):\/\/(?:[^/?#@]*@)?([^/?#]*)([^#]*)/.exec(textOf(attributes, "url.full", "http.url")) ?? [];

  facts.traceId = traceId.toLowerCase();
  facts.durationMs = Math.max(0, toMilliseconds(span.duration));
  facts.method = methodOf(attributes);
  facts.target = targetOf(attributes) || urlTarget || "/";
  facts.scheme = textOf(attributes, "url.scheme", "http.scheme") || urlScheme;
  facts.httpVersion = textOf(attributes, "network.protocol.version", "http.flavor");
  facts.headers = headersOf(attributes, urlAuthority);
  facts.peerAddress =
    textOf(attributes, "network.peer.address", "net.sock.peer.addr", "net.peer.ip") ||
    textOf(attributes, "client.address", "http.client_ip");
  facts.localPort = Number(textOf(attributes, "network.local.port", "net.host.port")) || 0;
  facts.route = textOf(attributes, "http.route");
  facts.status = Number(statusOf(attributes)) || (span.status.code === SpanStatusCode.ERROR ? 500 : 0);
  facts.userId = textOf(attributes, "user.id", "enduser.id");
  facts.responseType = textOf(
    attributes,
    "http.response.header.content-type",
    "http.response.header.content_type",
  );
  facts.longLived = facts.status === 101 || /^text\/event-stream/i.test(facts.responseType);
  facts.requestBytes = declaredBytes(bodySize(attributes, "request") || facts.header("content-length"));
  facts.responseBytes = declaredBytes(
    bodySize(attributes, "response") ||
      textOf(attributes, "http.response.header.content-length", "http.response.header.content_length"),
  );
  return facts;
}

function bodySize(attributes: Attributes, side: "request" | "response"): string {
  const names: readonly [string, string, string] = BODY_SIZE[side];
  return textOf(attributes, ...names);
}
