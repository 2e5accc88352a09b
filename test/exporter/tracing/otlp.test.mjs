import { expect, test } from "vitest";
import { loadConfig } from "../../../dist/config/load.js";
import { childSpanCleaner } from "../../../dist/exporter/sources/trace-output/outgoing-spans.js";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { makeFacts } from "../../support/seed.mjs";
import { eventually, freePort } from "../../support/wait.mjs";
import { startSink } from "./sink.mjs";

const APP = fixtureApp("capture/traced.cjs");

test("a request's spans go to the endpoint too, without secrets or our own traffic", async () => {
  const [box, sink] = [sandbox({ config: { ignore: ["/users/0"] } }), await startSink()];
  const env = {
    SINK: sink.url,
    OTEL_EXPORTER_OTLP_ENDPOINT: sink.url,
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    OTEL_RESOURCE_ATTRIBUTES: "service.version=4.5.6,team=web",
  };
  const app = await box.startApp(APP, { env });
  await app.send("/users/0");
  await app.send("/users/7?token=planted-in-url");
  const [row] = await box.requests(1);
  await app.stop("SIGUSR2");

  const [server, ...children] = sink.spans("/v1/traces");
  expect(server).toMatchObject({
    name: "GET /users/:id",
    traceId: row.trace_id,
    attributes: { "http.route": "/users/:id", "url.query": "token=[REDACTED]", "url.path": "/users/7" },
    resource: { "service.name": "test-app", "service.version": "4.5.6", team: "web" },
  });
  expect(children.map(({ name, parentSpanId }) => [name, parentSpanId]).sort()).toEqual(
    ["GET", "GET", "find user", "work"].map((name) => [name, server.spanId]),
  );
  expect(JSON.stringify(sink.received)).not.toMatch(/planted|ada@example/);
  expect(new Set(sink.received.map(({ path }) => path))).toEqual(
    new Set(["/by-fetch", "/by-http", "/v1/traces"]),
  );
  expect(sink.received.filter(({ headers }) => headers.traceparent)).toEqual([]);
});

test("protobuf is the default, and a server that closes sends what is left", async () => {
  const [box, sink] = [sandbox(), await startSink()];
  const endpoint = {
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${sink.url}/spans`,
    OTEL_BSP_SCHEDULE_DELAY: "600000",
  };
  const app = await box.startApp(APP, { env: { SINK: sink.url, ...endpoint } });
  await app.send("/users/7");
  expect((await app.stop("SIGUSR2")).code).toBe(0);
  expect(sink.at("/spans")).toMatchObject([
    {
      headers: { "content-type": "application/x-protobuf" },
      body: expect.stringContaining("GET /users/:id"),
    },
  ]);
});

test.each([
  [{}, /reqhouse: the OTLP endpoint took no spans: .*ECONNREFUSED/],
  [
    { OTEL_EXPORTER_OTLP_PROTOCOL: "pigeon" },
    /reqhouse: OTEL_EXPORTER_OTLP_PROTOCOL: expected one of .*"pigeon"/,
  ],
])("a dead endpoint with %j is reported, and costs no row", async (env, message) => {
  const [box, sink] = [sandbox(), await startSink()];
  const endpoint = { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${await freePort()}` };
  const app = await box.startApp(APP, { env: { SINK: sink.url, ...endpoint, ...env } });
  await app.send("/users/7");
  await box.requests(1);
  await eventually(() => expect(app.stderr).toMatch(message), 30_000);
});

test("numbers, links and cache commands tell no secret either", () => {
  const context = { traceId: "a".repeat(32), spanId: "b".repeat(16) };
  const attributes = {
    pin: 123456,
    account: 98765432,
    rows: 3,
    ids: [1, 2],
    "db.system": "redis",
    "db.statement": "SET greeting hunter2",
  };
  const span = { name: "set", status: {}, attributes, links: [{ context, attributes: { note: "private" } }] };
  const [sent] = childSpanCleaner(loadConfig())([span], makeFacts({ secrets: ["98765432"] }));
  expect(sent.links).toEqual([{ context }]);
  expect(sent.attributes).toEqual({
    pin: "[REDACTED]",
    account: "[REDACTED]",
    rows: 3,
    ids: [1, 2],
    "db.system": "redis",
    "db.query.text": "SET",
  });
});
