// What a process says about itself. test/stacks/unsupported.test.mjs has the real packages.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { flush, sendMany, testRedis } from "../../support/delivery.mjs";
import { serverWith, standIn } from "../../support/doctor.mjs";
import { fixtureApp, ROOT, sandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";

const LINE =
  'reqhouse: sqlite3 is not supported, so its queries are not recorded; "reqhouse doctor" says what to do\n';
const QUERY_SPAN = `trace.getTracer("db").startSpan("query", {
  attributes: { "db.system.name": "sqlite", "db.query.text": "SELECT 1" },
}).end()`;

const reports = (box) => box.sql("SELECT * FROM process_rows FINAL ORDER BY timestamp");

function boxWithSqlite3(options) {
  const box = sandbox(options);
  standIn(box, "sqlite3", "5.1.7");
  for (const scope of ["@opentelemetry", "@clickhouse"])
    symlinkSync(join(ROOT, "node_modules", scope), join(box.cwd, "node_modules", scope));
  return box;
}

test("it reports with its first request, and again only when a driver loads, which gets one line", async () => {
  const box = boxWithSqlite3();
  const app = await box.startApp(
    box.write("app.cjs", serverWith("", 'if (request.url === "/late") require("sqlite3")')),
  );
  let sent = 0;
  for (const path of ["/a", "/b", "/late", "/late", "/c"]) {
    await app.send(path);
    await box.requests(++sent);
  }
  expect((await app.stop()).stderr).toBe(LINE);
  const rows = await box.requests(5);
  const process = { service: "test-app", release: "1.2.3", pid: app.child.pid };
  expect(await reports(box)).toMatchObject([
    { ...process, timestamp: rows[0].timestamp, query_gaps: [] },
    { ...process, timestamp: rows[2].timestamp, query_gaps: ["sqlite3"], versions: { sqlite3: "5.1.7" } },
  ]);
  expect(await box.sql("SELECT 1 FROM batches WHERE requests = 0")).toEqual([]);
  expect(await box.sql("SELECT 1 FROM process_rows WHERE expires_at > now() + INTERVAL 400 DAY")).toEqual([]);
});

test("our own ClickHouse, Redis and Hono are not the app's, and the report passes through Redis", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env, config: { inspector: { path: "/_inspect", auth: "me:secret" } } });
  const app = await box.startApp(fixtureApp("plain.cjs"));
  const authorization = `Basic ${btoa("me:secret")}`;
  expect((await app.send("/_inspect/saved", { headers: { authorization } })).status).toBe(200);
  for (const count of [1, 2]) {
    await app.send("/");
    await box.requests(count);
  }
  expect((await app.stop()).stderr).toBe("");
  expect((await reports(box)).map(({ libraries }) => libraries)).toEqual([{}]);
});

test.each([
  ["app.cjs", 'require("@clickhouse/client");'],
  ["app.mjs", 'import "@clickhouse/client";'],
])("the ClickHouse client of %s is the app's", async (file, load) => {
  const box = boxWithSqlite3();
  const app = await box.startApp(box.write(file, serverWith(load)));
  await eventually(() => app.stderr.includes("@clickhouse/client is not supported"));
});

test("with the recorder off there is no line, and the gap is reported", async () => {
  const box = boxWithSqlite3({ config: { recorders: { queries: false } } });
  const app = await box.startApp(box.write("app.cjs", serverWith('require("sqlite3");')));
  await app.send("/");
  expect((await app.stop()).stderr).toBe("");
  await flush(box);
  expect(await reports(box)).toMatchObject([
    { libraries: { sqlite3: "off" }, query_gaps: ["recorders.queries: false"] },
  ]);
});

test.each([
  ["app.cjs", 'require("sqlite3"); const { trace } = require("@opentelemetry/api");'],
  ["app.mjs", 'import "sqlite3"; import { trace } from "@opentelemetry/api";'],
])(
  "a driver whose queries %s puts in spans gets no line, though the first request has none",
  async (file, load) => {
    const box = boxWithSqlite3();
    const app = await box.startApp(
      box.write(file, serverWith(load, `if (request.url === "/query") ${QUERY_SPAN}`)),
    );
    await app.send("/health");
    await box.requests(1);
    await app.send("/query");
    await box.requests(1, "query_count = 1");
    expect((await app.stop()).stderr).toBe("");
    expect((await reports(box)).at(-1)).toMatchObject({
      libraries: { sqlite3: "app_spans" },
      query_gaps: [],
    });
  },
);

test("an app that uses OpenTelemetry for other things gets the line after 100 requests", async () => {
  const box = boxWithSqlite3();
  const app = await box.startApp(
    box.write("app.cjs", serverWith('require("sqlite3"); require("@opentelemetry/api");')),
  );
  await sendMany(app, 100);
  await eventually(() => app.stderr !== "");
  expect((await app.stop()).stderr).toBe(LINE);
});

test("a store without the table still gets the requests", async () => {
  const box = sandbox();
  await box.sql("SELECT 1");
  await box.store.alter("DROP TABLE process_rows");
  const app = await box.startApp(fixtureApp("plain.cjs"));
  await app.send("/");
  await box.requests(1);
  expect((await app.stop()).stderr).toContain("process_rows");
});

test("a process reports once an hour, and at most 20 times while its findings keep changing", async () => {
  const box = sandbox({ config: { trustProxy: false } });
  const load = (path) => `require(${JSON.stringify(join(ROOT, "dist", path))})`;
  const script = `
    const { clock } = ${load("config/clock.js")};
    let now = Date.now(), due;
    clock.now = () => now;
    const ingest = { config: ${load("config/load.js")}.loadConfig(), beforeProcessEnd() {}, sendReports: (source) => (due = source) };
    const { onRow } = ${load("exporter/sources/coverage/hooks.js")}.coverageHooks(ingest);
    const count = (minutes, each = () => {}) =>
      Array.from({ length: minutes }).filter((_, minute) => (each(minute), due((now += 60_000)))).length;
    const request = (headers) => onRow(undefined, undefined, { peerAddress: "127.0.0.1", headers });
    const flip = (minute) => request(minute % 2 ? {} : { "x-forwarded-for": "198.51.100.7" });
    console.log(JSON.stringify([count(180), count(60, flip)]));`;
  const { stdout, stderr } = await box.spawn(box.node, ["-e", script]).exited;
  expect(stdout, stderr).toBe("[3,20]\n");
});
