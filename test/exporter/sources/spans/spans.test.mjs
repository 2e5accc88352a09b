// Spans of the real SDK, handed to the exporter in chosen orders.
import { ROOT_CONTEXT, SpanKind, trace } from "@opentelemetry/api";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { ReqhouseExporter } from "../../../../dist/index.js";
import { sandbox } from "../../../support/sandbox.mjs";
import { eventually } from "../../../support/wait.mjs";

const resource = resourceFromAttributes({ "service.name": "shop", "deployment.environment": "staging" });
const tracer = new BasicTracerProvider({ resource }).getTracer("test");
const CALLER = { traceId: "ab".repeat(16), spanId: "cd".repeat(8), traceFlags: 1, isRemote: true };

function span(kind, attributes, parent, { startTime = Date.now(), durationMs = 10 } = {}) {
  const context = parent
    ? trace.setSpanContext(ROOT_CONTEXT, parent.spanContext?.() ?? parent)
    : ROOT_CONTEXT;
  const made = tracer.startSpan("span", { kind, attributes, startTime: new Date(startTime) }, context);
  made.end(new Date(startTime + durationMs));
  return made;
}

const request = (path, parent, times) =>
  span(
    SpanKind.SERVER,
    { "http.request.method": "GET", "url.path": path, "http.response.status_code": 200 },
    parent,
    times,
  );
const step = (parent) => span(SpanKind.INTERNAL, {}, parent);
const query = (parent) => span(SpanKind.CLIENT, { "db.system": "mysql", "db.statement": "SELECT 1" }, parent);

function open(box, options) {
  const exporter = new ReqhouseExporter({
    dir: box.dir,
    clickhouseUrl: box.url,
    waitForChildren: "1h",
    ...options,
  });
  onTestFinished(() => exporter.shutdown());
  const send = (...spans) => new Promise((done) => exporter.export(spans.flat(), done));
  return Object.assign(exporter, { send });
}

const queryCounts = async (box) =>
  Object.fromEntries((await box.sql("SELECT path, query_count FROM requests")).map(Object.values));

test("old and stable attribute names give the same row", async () => {
  const box = sandbox();
  const exporter = open(box, { labels: [{ match: /^\/a\/(\d+)/, label: "article" }], ignore: ["/health"] });
  const times = { startTime: Date.now(), durationMs: 600 };
  const names = [
    ["http.method", "http.request.method", "POST"],
    ["http.scheme", "url.scheme", "https"],
    ["http.flavor", "network.protocol.version", "1.1"],
    ["http.user_agent", "user_agent.original", "curl/8.0"],
    ["http.client_ip", "client.address", "203.0.113.9"],
    ["net.peer.ip", "network.peer.address", "198.51.100.7"],
    ["http.status_code", "http.response.status_code", 201],
    ["http.response_content_length", "http.response.body.size", 12],
    ["enduser.id", "user.id", "u1"],
  ];
  const by = (column) => Object.fromEntries(names.map((each) => [each[column], each[2]]));
  const both = { "http.route": "/a/:id", "http.request.header.accept_language": ["de"] };
  const old = { "http.host": "example.com:8443", "http.target": "/a/1?b=2" };
  const onlyUrl = { "http.url": "https://example.com:8443/a/1?b=2" };
  const stable = {
    "server.address": "example.com",
    "server.port": 8443,
    "url.path": "/a/1",
    "url.query": "b=2",
  };
  const servers = [
    { ...by(0), ...old },
    { ...by(0), ...onlyUrl },
    { ...by(1), ...stable },
  ].map((attributes) => span(SpanKind.SERVER, { ...attributes, ...both }, CALLER, times));
  const oldCall = {
    "http.method": "GET",
    "http.url": "https://u:p@api.test/v1?key=v",
    "http.status_code": 502,
  };
  const calls = servers.map((server) => span(SpanKind.CLIENT, oldCall, server));
  const noRequests = [request("/health"), span(SpanKind.SERVER, { "rpc.system": "grpc" }), query()];
  expect(await exporter.send(calls, servers, noRequests)).toEqual({ code: 0 });
  await exporter.forceFlush();

  const row = {
    service: "shop",
    environment: "staging",
    trace_id: CALLER.traceId,
    duration_ms: 600,
    duration_tags: ["slow"],
    method: "POST",
    scheme: "https",
    host: "example.com",
    port: 8443,
    path: "/a/1",
    query: "b=2",
    route: "/a/:id",
    label: "article",
    http_version: "1.1",
    status: 201,
    response_bytes: 12,
    user_agent: "curl/8.0",
    accept_language: "de",
    user_id: "u1",
    // The peer is no trusted proxy, so its claim is not believed.
    ip: "198.51.100.7",
    call_count: 1,
    call_ms: 10,
  };
  expect(await box.sql("SELECT * FROM requests")).toMatchObject([row, row, row]);
  expect(await box.sql("SELECT DISTINCT name, message, flags FROM entries")).toEqual([
    { name: "api.test", message: "GET /v1", flags: ["failed"] },
  ]);
});

test("children find their request at any depth and in any order, also where requests share a trace", async () => {
  const box = sandbox();
  const exporter = open(box);
  const expected = {};
  const spans = fc.sample(fc.array(fc.nat(6)), { seed: 2, numRuns: 40 }).flatMap((depths, index) => {
    const server = request(`/r${index}`, CALLER);
    expected[`/r${index}`] = depths.length;
    const branches = depths.map((depth) => {
      const chain = [server];
      while (chain.length <= depth) chain.push(step(chain.at(-1)));
      return [...chain.slice(1), query(chain.at(-1))];
    });
    return [server, ...branches.flat()];
  });
  const [shuffled] = fc.sample(fc.shuffledSubarray(spans, { minLength: spans.length }), {
    seed: 2,
    numRuns: 1,
  });
  while (shuffled.length > 0) await exporter.send(shuffled.splice(0, 7));
  await exporter.forceFlush();
  expect(await queryCounts(box)).toEqual(expected);
});

test("a span around another of its kind counts once", async () => {
  const box = sandbox();
  const exporter = open(box);
  const outer = request("/page/1");
  const inner = span(SpanKind.SERVER, { "http.method": "GET", "http.route": "/page/[id]" }, outer);
  const mapper = query(inner);
  const between = step(mapper);
  await exporter.send(query(between), query(between), between, mapper, inner, outer);
  await exporter.forceFlush();
  expect(await box.sql("SELECT path, route, query_count FROM requests")).toEqual([
    { path: "/page/1", route: "/page/[id]", query_count: 2 },
  ]);
});

test("a call around a call counts once, a query over HTTP is both, and other spans are entries", async () => {
  const box = sandbox();
  const exporter = open(box);
  const call = (parent) =>
    span(SpanKind.CLIENT, { "http.method": "GET", "http.url": "https://api.test/" }, parent);
  const server = request("/");
  const render = step(server);
  const [outerCall, overHttp] = [call(render), query(render)];
  await exporter.send(call(outerCall), call(overHttp), outerCall, overHttp, render, server);
  await exporter.forceFlush();
  expect(
    await box.sql("SELECT kind, toUInt32(count()) AS n FROM entries GROUP BY kind ORDER BY kind"),
  ).toEqual([
    { kind: "call", n: 2 },
    { kind: "query", n: 1 },
    { kind: "span", n: 1 },
  ]);
});

test("a row is written without a flush, once it has waited", async () => {
  const box = sandbox();
  await open(box, { waitForChildren: undefined }).send(request("/"));
  expect(await box.requests(1)).toMatchObject([{ path: "/" }]);
});

test("a span exported again counts once, in the rollups too", async () => {
  const box = sandbox();
  const server = request("/twice");
  const spans = [query(server), server];
  for (const exporter of [open(box), open(box)]) {
    await exporter.send(spans, spans);
    await exporter.forceFlush();
    await exporter.send(spans);
    await exporter.shutdown();
    expect((await exporter.send(spans)).code).toBe(1);
  }

  const { startTime, duration, attributes } = server;
  const copy = {
    kind: SpanKind.SERVER,
    startTime,
    duration,
    attributes,
    events: [],
    status: {},
    resource: { attributes: {} },
  };
  const replay = `
    const exporter = new (require("reqhouse").ReqhouseExporter)();
    const ids = ${JSON.stringify(server.spanContext())};
    const spans = [ids, { ...ids, spanId: "1".repeat(16) }].map((each) => ({ ...${JSON.stringify(copy)}, spanContext: () => each }));
    exporter.export(spans, () => exporter.shutdown());`;
  expect(await box.spawn(process.execPath, ["-e", replay]).exited).toMatchObject({ code: 0, stderr: "" });

  // The second is the new one that the other process sent beside its copy.
  expect(await box.sql("SELECT query_count FROM requests ORDER BY 1")).toEqual([
    { query_count: 0 },
    { query_count: 1 },
  ]);
  for (const rollup of ["endpoint_rollup", "service_rollup"]) {
    expect(await box.sql(`SELECT sum(requests) AS requests FROM ${rollup}`)).toEqual([{ requests: 2 }]);
  }
});

test("what waits is stored when the process ends without a shutdown", async () => {
  const box = sandbox();
  const script = `
    const span = { kind: 1, attributes: { "http.method": "GET" }, events: [], status: {}, resource: { attributes: {} },
      startTime: [Math.ceil(Date.now() / 1000), 0], duration: [0, 1], spanContext: () => (${JSON.stringify(CALLER)}) };
    new (require("reqhouse").ReqhouseExporter)({ waitForChildren: "1h" }).export([null, span], () => {});`;
  expect((await box.spawn(process.execPath, ["-e", script]).exited).code).toBe(0);
  await eventually(async () => expect(await queryCounts(box)).toEqual({ "/": 0 }));
});

test("when too many spans wait, the oldest go and their request is marked; those of jobs do not wait", async () => {
  const box = sandbox();
  const exporter = open(box);
  const flood = (parent) => exporter.send(Array.from({ length: 30_000 }, () => step(parent)));
  const [patient, crowded] = [request("/patient"), request("/crowded")];

  await exporter.send(query(patient));
  for (const job of [step(), step()]) {
    await flood(job);
    await exporter.send(job);
  }
  await exporter.send(patient, query(crowded));
  await exporter.forceFlush();
  for (const neverEnds of [step(), step()]) await flood(neverEnds);
  await exporter.send(crowded);
  await exporter.forceFlush();
  expect(await box.sql("SELECT path, query_count, truncated FROM requests ORDER BY path")).toEqual([
    { path: "/crowded", query_count: 0, truncated: ["spans"] },
    { path: "/patient", query_count: 1, truncated: [] },
  ]);
});
