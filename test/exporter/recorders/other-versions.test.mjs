// Widely used releases that are built differently from the ones the other tests run.
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { fixtureApp, suiteSandbox } from "../../support/sandbox.mjs";
import { startRedis } from "../../support/servers.mjs";
import { startMockMongodb } from "./mock-mongodb.mjs";
import { expectAttribution, install, visit } from "./support.mjs";

const box = suiteSandbox();
let pathOf;

beforeAll(async () => {
  const dir = await install(
    box,
    "redis@4.7",
    "ioredis@5",
    "mongodb@5",
    "undici@6",
    "@opentelemetry/api@1.10",
  );
  pathOf = (name) => join(dir, "node_modules", name);
});

test("node-redis 4 and ioredis 5", async () => {
  const redis = await startRedis();
  onTestFinished(redis.close);
  const env = { REDIS_URL: redis.url, NODE_REDIS: pathOf("redis"), IOREDIS: pathOf("ioredis") };
  const app = await box.startApp(fixtureApp("recorders/cache.cjs"), { env });
  const styles = [
    "ioAutoPipeline",
    "ioOffline",
    "ioTransaction",
    "nodePromise",
    "nodeRaw",
    "nodeTransaction",
  ];
  await expectAttribution(box, app, styles, (n) => ({ cache_reads: 2 * n, cache_hits: n }));
  expect(await visit(box, app, "/nodeMixed")).toMatchObject({ cache_reads: 9, cache_hits: 6 });
  await app.stop();
});

test("mongodb 5, whose pool takes callbacks", async () => {
  const mongodb = await startMockMongodb();
  onTestFinished(mongodb.close);
  const env = { MONGODB_URL: mongodb.url, MONGODB: pathOf("mongodb") };
  const app = await box.startApp(fixtureApp("recorders/mongodb.cjs"), { env });
  await expectAttribution(box, app, ["find"], (n) => ({ query_count: n }));
  await app.stop();
});

test("a pool of the undici package with one connection", async () => {
  const upstream = await box.startApp(fixtureApp("plain.cjs"), { env: { NODE_OPTIONS: "" } });
  const env = { UPSTREAM: `http://127.0.0.1:${upstream.port}`, UNDICI: pathOf("undici") };
  const app = await box.startApp(fixtureApp("recorders/calls.mjs"), { env });
  await expectAttribution(box, app, ["undiciPool"], (n) => ({ call_count: n }));
});

test.each([
  ["cjs", "require"],
  ["mjs", "await import"],
])("a span of the app's own copy of the OpenTelemetry API, in a .%s file", async (ending, load) => {
  const file = box.write(
    `installed/own-api.${ending}`,
    `const tracer = (${load}("@opentelemetry/api")).trace.getTracer("shop");
    (${load}("node:http")).createServer((_, response) => {
      tracer.startActiveSpan("price", (span) => span.end());
      response.end("{}");
    }).listen(process.env.PORT, "127.0.0.1");`,
  );
  const { entries } = await visit(box, await box.startApp(file), "/priced");
  expect(entries).toMatchObject([{ kind: "span", name: "price" }]);
});

test("a release that the instrumentation does not support is left alone, with one warning", async () => {
  box.write("node_modules/pg/package.json", '{ "version": "99.0.0" }');
  box.write("node_modules/pg/lib/client.js", "module.exports = class { query() {} };");
  const file = box.write(
    "old.cjs",
    `require("pg/lib/client"); require(${JSON.stringify(fixtureApp("plain.cjs"))});`,
  );
  const app = await box.startApp(file);
  expect((await app.send("/")).text).toBe("ok");
  expect((await app.stop()).stderr).toBe(
    "reqhouse: pg 99.0.0 is not supported, so its use is not recorded\n",
  );
});
