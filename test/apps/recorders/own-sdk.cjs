// An app that instruments its drivers itself: before the preload patches them, or (WHEN=after) once it has.
const { once } = require("node:events");
const { trace } = require("@opentelemetry/api");
const { IORedisInstrumentation } = require("@opentelemetry/instrumentation-ioredis");
const { MySQL2Instrumentation } = require("@opentelemetry/instrumentation-mysql2");
const { PgInstrumentation } = require("@opentelemetry/instrumentation-pg");
const { RedisInstrumentation } = require("@opentelemetry/instrumentation-redis");
const { UndiciInstrumentation } = require("@opentelemetry/instrumentation-undici");
const { NodeSDK, tracing } = require("@opentelemetry/sdk-node");
const { serve, times } = require("./serve.cjs");

async function start(routes) {
  const exporter = new tracing.InMemorySpanExporter();
  const instrumentations = [
    new PgInstrumentation({ ignoreConnectSpans: true }),
    new MySQL2Instrumentation(),
    new IORedisInstrumentation(),
    new RedisInstrumentation(),
    new UndiciInstrumentation(),
  ];
  const spanProcessors = [new tracing.SimpleSpanProcessor(exporter)];
  new NodeSDK({ instrumentations, spanProcessors, autoDetectResources: false }).start();
  const pg = new (require("pg").Pool)({ connectionString: process.env.POSTGRES_URL, max: 1 });
  const mysql = require("mysql2/promise").createPool({ uri: process.env.MYSQL_URL, connectionLimit: 1 });
  const io = new (require("ioredis"))(process.env.REDIS_URL);
  const redis = await require("redis").createClient({ url: process.env.REDIS_URL }).connect();
  await io.ping();

  const work = async () => {
    await pg.query("SELECT 1");
    await mysql.query("SELECT 1");
    await mysql.execute("SELECT 1");
    await io.get("gone");
    await redis.get("gone");
    await (await fetch(process.env.UPSTREAM)).text();
  };
  /** Gives the names of the app's own spans below the one it started. */
  routes.work = ({ n }) =>
    trace.getTracer("app").startActiveSpan("work", async (span) => {
      await times(n, work);
      span.end();
      const isChild = (each) => each.parentSpanContext?.spanId === span.spanContext().spanId;
      return exporter
        .getFinishedSpans()
        .filter(isChild)
        .map(({ name }) => name);
    });
  routes.disable = () => {
    for (const instrumentation of instrumentations) instrumentation.disable();
  };
  routes.enable = () => {
    for (const instrumentation of instrumentations) instrumentation.enable();
  };
}

const routes = { ready: () => "work" in routes };
if (process.env.WHEN === "after") once(serve(routes), "listening").then(() => start(routes));
else start(routes).then(() => serve(routes));
