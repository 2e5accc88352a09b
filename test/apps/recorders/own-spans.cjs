// Spans that an app or its ORM makes through the API, with an SDK of its own (SDK=1) or without.
const { context, SpanKind, trace } = require("@opentelemetry/api");
const { createClient } = require("reqhouse");
const { SECRET, serve } = require("./serve.cjs");

if (process.env.SDK) {
  const { NodeSDK, tracing } = require("@opentelemetry/sdk-node");
  new NodeSDK({ spanProcessors: [new tracing.NoopSpanProcessor()], autoDetectResources: false }).start();
}
const tracer = trace.getTracer("orm");

async function inSpan(name, attributes, work = () => {}, parent = context.active()) {
  const span = tracer.startSpan(name, { kind: SpanKind.CLIENT, attributes }, parent);
  await work(trace.setSpan(parent, span));
  span.end();
}

serve({
  loaded: () => Object.keys(require.cache).flatMap((path) => /instrumentation-(\w+)/.exec(path)?.[1] ?? []),
  async story() {
    const pg = new (require("pg").Client)(process.env.POSTGRES_URL);
    await pg.connect();
    await inSpan("old", { "db.system": "sqlite", "db.statement": `SELECT * FROM a WHERE b = '${SECRET}'` });
    await inSpan("stable", { "db.system.name": "postgresql", "db.query.text": "SELECT 2 FROM beside" });
    await inSpan("connect", { "db.system": "sqlite" });
    await inSpan("get", {
      "db.system": "dynamodb",
      "db.operation": "GetItem",
      "db.collection.name": "carts",
    });
    await inSpan("builder", { "db.system": "pg", "db.statement": "built" }, () =>
      pg.query("SELECT 3 AS built"),
    );
    await inSpan("model", { "db.system": "orm", "db.operation": "findAll" }, (parent) =>
      inSpan("driver", { "db.system": "mssql", "db.statement": "SELECT 4 AS inside" }, undefined, parent),
    );
    await inSpan("get", { "db.system": "memcached", "db.statement": `get ${SECRET}`, "cache.hit": true });
    await inSpan("GET", { "http.request.method": "GET" }, async () =>
      (await fetch(process.env.UPSTREAM)).text(),
    );
    await pg.end();
  },
  readStore: () => createClient().query("endpoints"),
});
