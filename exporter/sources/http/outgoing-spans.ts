// Copies of a request's spans that are fit to leave the process: they tell no more than its rows do.
import { type Attributes, SpanStatusCode } from "@opentelemetry/api";
import { addHrTimes, millisToHrTime } from "@opentelemetry/core";
import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import type { Config } from "../../../config/schema";
import type { RequestRow } from "../../../schema/tables";
import { secretRemover, urlCleaner } from "../../map/redaction/redact";
import { EntryRecorder } from "../../recorders/entry-recorder";
import {
  fingerprintDocument,
  fingerprintText,
  isDocumentQuery,
} from "../../recorders/queries/fingerprint/statement";
import { RequestFacts, type TextMap } from "../../runtime/facts";
import { isCache, statementOf, systemOf } from "../../tracing/attributes";

const STATEMENT_OR_VALUES = /^(?:db\.statement$|db\.query\.(?:text$|parameter\.)|reqhouse\.)/;
const URL_ATTRIBUTE = /^(?:url\.(?:full|path)|http\.(?:url|target))$/;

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

/** The row knows better than the instrumentation: the route, the true status, the client behind a proxy. */
export function serverSpanOf(span: ReadableSpan, row: RequestRow): ReadableSpan {
  const route = row.routed ? row.endpoint : undefined;
  const failed = row.status >= 500;
  const duration = millisToHrTime(row.duration_us / 1000);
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
    duration,
    endTime: addHrTimes(span.startTime, duration),
  });
}

function withoutValues(attributes: Attributes): Attributes {
  const kept = Object.fromEntries(
    Object.entries(attributes).filter(([name]) => !STATEMENT_OR_VALUES.test(name)),
  );
  const statement = statementOf(attributes);
  if (statement === undefined) return kept;
  const system = systemOf(attributes);
  // A cache's command has no quotes to tell its values by.
  if (isCache(system)) return { ...kept, "db.query.text": /^\w*/.exec(statement)?.[0] };
  const fingerprint = isDocumentQuery(system, statement)
    ? fingerprintDocument(statement, attributes)
    : fingerprintText(statement, system);
  return { ...kept, "db.query.text": fingerprint };
}

/** A number or a list keeps its type unless a secret was removed from it. */
function withCleanTexts(attributes: Attributes, texts: TextMap): Attributes {
  const changed = Object.entries(texts).filter(([name, text]) => text !== JSON.stringify(attributes[name]));
  return { ...attributes, ...Object.fromEntries(changed) };
}

/** Events and status messages are left out: a database's error quotes the values of its statement. */
export function childSpanCleaner(
  config: Config,
): (spans: ReadableSpan[], facts: RequestFacts) => ReadableSpan[] {
  const removeSecrets = secretRemover(config);
  const cleanUrl = urlCleaner(config);
  const textsOf = (attributes: Attributes): TextMap => {
    const texts: TextMap = {};
    for (const [name, value] of Object.entries(attributes)) {
      if (name === "url.query") texts[name] = cleanUrl(`?${value}`).slice(1);
      else if (typeof value === "string") texts[name] = URL_ATTRIBUTE.test(name) ? cleanUrl(value) : value;
      else if (Array.isArray(value) || typeof value === "number") texts[name] = JSON.stringify(value);
    }
    return texts;
  };

  return (spans, { identity, source, timestamp, nonce, target, headers, route, params, secrets }) => {
    // As entries of a copy of the request, the texts lose the same secrets as its real entries.
    const copy = new RequestFacts(identity, source, timestamp, nonce);
    Object.assign(copy, { target, headers, route, params, secrets });
    const carried = spans.map((span) => {
      const attributes = withoutValues(span.attributes);
      return {
        span,
        attributes,
        entry: carrier.add(copy, { name: span.name, data: textsOf(attributes) }, 0),
      };
    });
    removeSecrets(copy);
    return carried.map(({ span, attributes, entry }) =>
      copyOf(span, {
        name: entry.name,
        status: { code: span.status.code },
        attributes: withCleanTexts(attributes, entry.data),
      }),
    );
  };
}
