// Copies of a request's spans that are fit to leave the process: they tell no more than its rows do.
import { type Attributes, type AttributeValue, SpanStatusCode } from "@opentelemetry/api";
import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import { routeOfEndpoint } from "../../../config/route-selector";
import type { Config } from "../../../config/schema";
import type { RequestRow } from "../../../schema/tables";
import { createRedactor } from "../../map/redaction/redact";
import { EntryRecorder } from "../../recorders/entry-recorder";
import { attributeTexts, withoutValues } from "../../recorders/spans/span-entries";
import type { Facts, TextMap } from "../../runtime/facts";
import type { SpanAttributes } from "../../tracing/span-data";

const carrier = new EntryRecorder({ kind: "span", maxPerRequest: Number.MAX_SAFE_INTEGER });

/** The SDK's spans have getters, and cannot be changed once they have ended. */
function copyOf(span: ReadableSpan, changes: Partial<ReadableSpan>): ReadableSpan {
  const { kind, parentSpanContext, startTime, endTime, duration, resource, instrumentationScope } = span;
  const links = span.links.map(({ context }) => ({ context }));
  return {
    ...{ kind, parentSpanContext, startTime, endTime, duration, links, resource, instrumentationScope },
    ...{ name: span.name, status: span.status, attributes: {}, events: [], ended: true },
    ...{ droppedAttributesCount: 0, droppedEventsCount: 0, droppedLinksCount: 0 },
    spanContext: () => span.spanContext(),
    ...changes,
  };
}

/** The row has our corrections, and no secrets. */
export function serverSpanOf(span: ReadableSpan, row: RequestRow): ReadableSpan {
  const route = row.routed ? routeOfEndpoint(row.endpoint) : undefined;
  const failed = row.status >= 500;
  const attributes: Attributes = {
    "http.request.method": row.method,
    "http.route": route,
    "http.response.status_code": row.status,
    "url.scheme": row.scheme,
    "url.path": row.path,
    "url.query": row.query,
    "server.address": row.host,
    "server.port": row.port,
    "client.address": row.ip,
    "network.protocol.version": row.http_version,
    "user_agent.original": row.user_agent,
    "error.type": failed ? row.exception_type || String(row.status) : undefined,
  };
  return copyOf(span, {
    name: route ? `${row.method} ${route}` : row.method,
    status: { code: failed ? SpanStatusCode.ERROR : SpanStatusCode.UNSET },
    attributes: Object.fromEntries(Object.entries(attributes).filter(([, value]) => value)),
  });
}

/** A number or a list keeps its type unless a secret was removed from it. */
function withCleanTexts(attributes: SpanAttributes, texts: TextMap): Attributes {
  const isUnchanged = (name: string): boolean => texts[name] === JSON.stringify(attributes[name]);
  return Object.fromEntries(
    Object.keys(texts).map((name) => [
      name,
      isUnchanged(name) ? (attributes[name] as AttributeValue) : texts[name],
    ]),
  );
}

/** Events and status messages are left out: a database's error quotes the values of its statement. */
export function childSpanCleaner(config: Config): (spans: ReadableSpan[], facts: Facts) => ReadableSpan[] {
  const redact = createRedactor(config);
  return (spans, facts) => {
    // As entries of the request, the texts lose the same secrets as its real entries.
    const carrying: Facts = { ...facts, entries: [...facts.entries] };
    const attributes = spans.map((span) => withoutValues(span.attributes));
    for (const [at, { name }] of spans.entries())
      carrier.add(carrying, { name, data: attributeTexts(attributes[at] ?? {}) }, 0);
    const entries = redact(carrying, new Map()).entries.slice(facts.entries.length);
    return spans.map((span, at) =>
      copyOf(span, {
        name: entries[at]?.name,
        status: { code: span.status.code },
        attributes: withCleanTexts(attributes[at] ?? {}, entries[at]?.data ?? {}),
      }),
    );
  };
}
