import { once } from "node:events";
import { createServer } from "node:http";
import { gunzipSync } from "node:zlib";
import { onTestFinished } from "vitest";

const attributesOf = (list) =>
  Object.fromEntries(list.map(({ key, value }) => [key, Object.values(value)[0]]));

/** Stands for a collector, for Sentry, and for the service that the app calls. */
export async function startSink() {
  const received = [];
  const server = createServer(async (request, response) => {
    const bytes = Buffer.concat(await request.toArray());
    const body = String(request.headers["content-encoding"] === "gzip" ? gunzipSync(bytes) : bytes);
    received.push({ path: request.url, headers: request.headers, body });
    response.end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const at = (path) => received.filter((each) => each.path.startsWith(path));

  return {
    url: `http://127.0.0.1:${server.address().port}`,
    received,
    at,
    /** From OTLP in JSON. */
    spans: (path) =>
      at(path)
        .flatMap(({ body }) => JSON.parse(body).resourceSpans)
        .flatMap(({ resource, scopeSpans }) =>
          scopeSpans
            .flatMap(({ spans }) => spans)
            .map((span) => ({
              ...span,
              attributes: attributesOf(span.attributes),
              resource: attributesOf(resource.attributes),
            })),
        ),
    /** The same shape, from Sentry's envelopes. */
    sentrySpans: () =>
      at("/api/1/envelope")
        .flatMap(({ body }) => body.split("\n").map((line) => JSON.parse(line)))
        .filter((item) => item.spans)
        .flatMap(({ contexts, transaction, spans }) => [
          { ...contexts.trace, description: transaction },
          ...spans,
        ])
        .map((span) => ({
          name: span.description,
          traceId: span.trace_id,
          spanId: span.span_id,
          parentSpanId: span.parent_span_id,
        })),
  };
}
