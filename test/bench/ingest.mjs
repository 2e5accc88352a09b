// Events per second from finished spans to a confirmed insert.
import assert from "node:assert";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { SpanKind } from "@opentelemetry/api";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import { ReqhouseExporter } from "../../dist/index.js";
import { interleave, judge, median, printTable, spread } from "./figures.mjs";
import { createSpanTable } from "./span-table.mjs";
import { countRequests, withEngine } from "./stage.mjs";
import { trafficSource } from "./traffic.mjs";

const SPANS = 200_000;
/** What a BatchSpanProcessor hands over at a time. */
const EXPORT_SIZE = 512;
/** ClickHouse prefers large inserts, so the baseline gathers this many, and keeps two inserts under way. */
const INSERT_SIZE = 10_000;

function collectGarbage() {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
}

/** With the attributes that instrumentation-http sets. */
function finishedSpans(service) {
  const resource = resourceFromAttributes({
    "service.name": service,
    "service.version": "1.0.0",
    "host.name": "web-1",
  });
  const tracer = new BasicTracerProvider({ resource }).getTracer("bench");
  const next = trafficSource(SPANS / 20);
  return Array.from({ length: SPANS }, (_, n) => {
    const { method, target, route, status, headers, durationMs } = next();
    // Spans hold text that was read from a socket, in one piece, not text that was just joined.
    const [path, query, address, agent] = JSON.parse(
      JSON.stringify(
        [...target.split("?"), ""].slice(0, 2).concat(headers["x-forwarded-for"], headers["user-agent"]),
      ),
    );
    const attributes = {
      "http.request.method": method,
      "url.scheme": "https",
      "url.path": path,
      "url.query": query || undefined,
      "server.address": headers.host,
      "server.port": 443,
      "network.protocol.version": "1.1",
      "network.peer.address": "10.0.0.2",
      "network.peer.port": 40_000 + (n % 500),
      "client.address": address,
      "user_agent.original": agent,
      "http.route": route || undefined,
      "http.response.status_code": status,
    };
    // An SDK exports a span as it ends. These are made beforehand, and must not look like a replay of old ones.
    const startTime = Date.now() + 60_000;
    const span = tracer.startSpan(`${method} ${route}`, { kind: SpanKind.SERVER, attributes, startTime });
    span.end(startTime + durationMs);
    return span;
  });
}

function asText(attributes) {
  const texts = {};
  for (const key in attributes) texts[key] = String(attributes[key]);
  return texts;
}

function spanRow(span) {
  const { traceId, spanId } = span.spanContext();
  return {
    Timestamp: `${span.startTime[0]}.${String(span.startTime[1]).padStart(9, "0")}`,
    TraceId: traceId,
    SpanId: spanId,
    ParentSpanId: span.parentSpanContext?.spanId ?? "",
    SpanName: span.name,
    SpanKind: "Server",
    ServiceName: span.resource.attributes["service.name"],
    ResourceAttributes: span.resource.attributes,
    SpanAttributes: asText(span.attributes),
    Duration: span.duration[0] * 1e9 + span.duration[1],
    StatusCode: "Unset",
  };
}

async function intoSpanTable({ store }, spans) {
  const { writer } = await store.server();
  const inserts = [];
  for (let at = 0; at < spans.length; at += INSERT_SIZE) {
    const values = spans.slice(at, at + INSERT_SIZE).map(spanRow);
    inserts.push(
      writer.insert({
        table: "spans",
        values,
        format: "JSONEachRow",
        clickhouse_settings: { async_insert: 0 },
      }),
    );
    await inserts.at(-2);
  }
  await Promise.all(inserts);
}

async function throughExporter({ exporter }, spans) {
  for (let at = 0; at < spans.length; at += EXPORT_SIZE) {
    await new Promise((resolve) => exporter.export(spans.slice(at, at + EXPORT_SIZE), resolve));
    await new Promise(setImmediate);
  }
  await exporter.forceFlush();
}

export function ingest({ rounds }) {
  return withEngine({}, async ({ dir, store }) => {
    await store.alter(createSpanTable("spans"));
    const exporter = new ReqhouseExporter({ dir });
    const ways = { "JSONEachRow into a span table": intoSpanTable, reqhouse: throughExporter };
    let run = 0;
    const results = await interleave(Object.keys(ways), rounds, async (name) => {
      const service = `run-${run++}`;
      const spans = finishedSpans(service);
      // So that no run pays for collecting the spans of the one before.
      collectGarbage();
      const startedAt = performance.now();
      await ways[name]({ store, exporter }, spans);
      const perSecond = (SPANS / (performance.now() - startedAt)) * 1000;
      const [{ n }] = await store.select(`SELECT count() AS n FROM spans WHERE ServiceName = '${service}'`);
      assert.equal(Number(n) + (await countRequests(store, `service = '${service}'`)), SPANS);
      // So that no run pays for merging another's rows.
      for (const table of ["spans", "request_rows"]) await store.alter(`TRUNCATE TABLE ${table} SYNC`);
      return perSecond;
    });
    await exporter.shutdown();
    printTable(
      "From span to confirmed insert",
      Object.entries(results).map(([Way, rates]) => ({ Way, "Events per second": spread(rates) })),
    );
    const [theirs, ours] = Object.values(results).map(median);
    judge("Events per second", ours / theirs, { atLeast: 2 });
  });
}
