// A request's facts from its server span, by the stable attribute names or the old ones.
// The preload and ReqhouseExporter both make their rows here.
import type { IncomingHttpHeaders } from "node:http";
import { SpanStatusCode } from "@opentelemetry/api";
import type { Identity } from "../../../config/identity";
import { declaredBytes } from "../../map/content";
import { Facts, headerOf } from "../../runtime/facts";
import { hostOf, methodOf, statusOf, textOf, userAgentOf } from "../../tracing/attributes";
import { type SpanAttributes, type SpanData, toMilliseconds } from "../../tracing/span-data";

const REQUEST_HEADER = "http.request.header.";

const CORRECTIONS = Symbol("reqhouse.corrections");

/** What the standard attributes get wrong or lack. Only the preload's spans have them. */
export interface Corrections {
  /** The attributes normalise the target, and believe any client's word on its address and host. */
  request: Pick<Facts, "target" | "headers" | "localPort">;
  response?: Partial<
    Pick<
      Facts,
      "route" | "aborted" | "longLived" | "durationMs" | "responseType" | "requestBytes" | "responseBytes"
    >
  >;
}

type Corrected = SpanData & { [CORRECTIONS]?: Corrections };

export function attachCorrections(span: SpanData, corrections: Corrections): void {
  (span as Corrected)[CORRECTIONS] = corrections;
}

function identityOf(resource: SpanAttributes, fallback: Identity): Identity {
  return {
    // An SDK that was given no name makes one up.
    service: textOf(resource["service.name"]).replace(/^unknown_service(?::.*)?$/, "") || fallback.service,
    release: textOf(resource["service.version"]) || fallback.release,
    environment:
      textOf(resource["deployment.environment.name"] ?? resource["deployment.environment"]) ||
      fallback.environment,
    hostname: textOf(resource["host.name"]) || fallback.hostname,
  };
}

/** An SDK's spans share one resource, so only a change of it is read. */
export function identityReader(fallback: Identity): (span: SpanData) => Identity {
  let latest = { resource: {}, identity: fallback };
  return ({ resource: { attributes: resource } }) => {
    if (resource !== latest.resource) latest = { resource, identity: identityOf(resource, fallback) };
    return latest.identity;
  };
}

export function routeOf({ attributes }: SpanData): string {
  return textOf(attributes["http.route"]);
}

function authorityOf(attributes: SpanAttributes): string {
  const host = hostOf(attributes, "net.host.name");
  const port = textOf(attributes["server.port"]);
  return textOf(attributes["http.host"]) || (host && port ? `${host}:${port}` : host);
}

function clientAddressOf(attributes: SpanAttributes): string {
  return textOf(attributes["client.address"] ?? attributes["http.client_ip"]);
}

function headersOf(attributes: SpanAttributes, urlAuthority: string): IncomingHttpHeaders {
  const headers: IncomingHttpHeaders = {
    host: authorityOf(attributes) || urlAuthority,
    // The instrumentation takes the client from this header unchecked; given back as a claim, `trustProxy` judges it.
    "x-forwarded-for": clientAddressOf(attributes),
  };
  for (const key in attributes) {
    if (!key.startsWith(REQUEST_HEADER)) continue;
    headers[key.slice(REQUEST_HEADER.length).replaceAll("_", "-")] = [attributes[key]].flat().join(", ");
  }
  return headers;
}

function urlOf(attributes: SpanAttributes): { scheme: string; authority: string; target: string } {
  const url = textOf(attributes["url.full"] ?? attributes["http.url"]);
  const parts = url === "" ? null : /^(\w+):\/\/(?:[^/?#@]*@)?([^/?#]*)([^#]*)/.exec(url);
  return { scheme: parts?.[1] ?? "", authority: parts?.[2] ?? "", target: parts?.[3] ?? "" };
}

function targetOf(attributes: SpanAttributes): string {
  const path = textOf(attributes["url.path"]);
  const sent = textOf(attributes["url.query"]);
  const query = sent.startsWith("?") ? sent.slice(1) : sent;
  return textOf(attributes["http.target"]) || (path && query ? `${path}?${query}` : path);
}

/** What a server span says from its start. The same span always gives the same request id. */
export function readRequest(span: Corrected, identity: Identity): Facts {
  const { attributes } = span;
  const { traceId, spanId } = span.spanContext();
  const facts = new Facts(identity, "live", Math.floor(toMilliseconds(span.startTime)), spanId.toLowerCase());
  const url = urlOf(attributes);
  const corrected = span[CORRECTIONS]?.request;

  facts.traceId = traceId.toLowerCase();
  facts.method = methodOf(attributes);
  facts.scheme = textOf(attributes["url.scheme"] ?? attributes["http.scheme"]) || url.scheme;
  facts.httpVersion = textOf(attributes["network.protocol.version"] ?? attributes["http.flavor"]);
  facts.peerAddress =
    textOf(
      attributes["network.peer.address"] ?? attributes["net.sock.peer.addr"] ?? attributes["net.peer.ip"],
    ) || clientAddressOf(attributes);
  facts.target = corrected?.target ?? (targetOf(attributes) || url.target || "/");
  facts.headers = corrected?.headers ?? headersOf(attributes, url.authority);
  facts.localPort =
    corrected?.localPort ?? (Number(attributes["network.local.port"] ?? attributes["net.host.port"]) || 0);
  const userAgent = userAgentOf(attributes);
  if (userAgent !== "") facts.headers["user-agent"] = userAgent;
  return facts;
}

/** Adds what the span says once it has ended. */
export function readResponse(span: Corrected, facts: Facts): void {
  const { attributes } = span;
  facts.durationMs = Math.max(0, toMilliseconds(span.duration));
  facts.status = Number(statusOf(attributes) || (span.status.code === SpanStatusCode.ERROR ? 500 : 0)) || 0;
  facts.route = routeOf(span);
  facts.userId ||= textOf(attributes["user.id"] ?? attributes["enduser.id"]);
  facts.responseType = textOf(
    attributes["http.response.header.content-type"] ?? attributes["http.response.header.content_type"],
  );
  facts.requestBytes = declaredBytes(requestSizeOf(attributes) || headerOf(facts, "content-length"));
  facts.responseBytes = declaredBytes(responseSizeOf(attributes));
  Object.assign(facts, span[CORRECTIONS]?.response);
}

function requestSizeOf(attributes: SpanAttributes): string {
  return textOf(
    attributes["http.request.body.size"] ??
      attributes["http.request_content_length"] ??
      attributes["http.request_content_length_uncompressed"],
  );
}

function responseSizeOf(attributes: SpanAttributes): string {
  return textOf(
    attributes["http.response.body.size"] ??
      attributes["http.response_content_length"] ??
      attributes["http.response_content_length_uncompressed"] ??
      attributes["http.response.header.content-length"] ??
      attributes["http.response.header.content_length"],
  );
}
