import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BROWSER } from "../../../support/http.mjs";
import { fixtureApp, PRELOAD, ROOT, sandbox } from "../../../support/sandbox.mjs";
import { install } from "../../recorders/support.mjs";

const APP = fixtureApp("recorders/exporter.cjs");
const ALONE = {
  NODE_OPTIONS: "",
  OTEL_BSP_SCHEDULE_DELAY: "50",
  OTEL_METRICS_EXPORTER: "none",
  OTEL_LOGS_EXPORTER: "none",
};

const TYPED_USE = `
  import { NodeSDK } from "@opentelemetry/sdk-node";
  import { ReqhouseExporter } from "reqhouse";
  new NodeSDK({ traceExporter: new ReqhouseExporter({ ignore: ["/health"], waitForChildren: "2s" }) });`;

async function expectTypesFit(box, file) {
  const args = ["--ignoreConfig", "--noEmit", "--strict", "--skipLibCheck", "--module", "node20", file];
  expect(await box.spawn(join(ROOT, "node_modules/.bin/tsc"), args).exited).toMatchObject({
    code: 0,
    stdout: "",
  });
}

async function expectRows(box, app) {
  const headers = { "user-agent": BROWSER, "x-forwarded-for": "203.0.113.9" };
  await app.send("/orders/7?token=abc&page=2", { headers });
  const [first] = await box.requests(1);
  expect(first).toMatchObject({
    service: "own-sdk",
    release: "7.0.0",
    method: "GET",
    host: "127.0.0.1",
    port: app.port,
    path: "/orders/7",
    query: "token=[REDACTED]&page=2",
    route: "/orders/:id",
    status: 200,
    ip: "203.0.113.9",
    browser: "Chrome",
    query_count: 3,
    repeated_queries: 2,
    exception_type: "",
  });
  expect(first.visitor_id).toMatch(/^[0-9a-f]{16}$/);

  await app.send("/orders/fail");
  expect(await app.stop()).toMatchObject({ code: 0, stdout: "", stderr: "" });
  // No waiting: shutdown has delivered. And none of our own traffic has become a row.
  const rows = await box.sql("SELECT status, exception_type, query_count FROM requests ORDER BY timestamp");
  expect(rows.slice(1)).toEqual([{ status: 500, exception_type: "RangeError", query_count: 3 }]);
  expect(await box.sql("SELECT name, message, flags FROM entries WHERE kind = 'exception'")).toEqual([
    {
      name: expect.stringMatching(/^RangeError at .*exporter.cjs:\d+$/),
      message: "out of stock",
      flags: ["unhandled"],
    },
  ]);
}

test("in a NodeSDK of SDK 2", async () => {
  const box = sandbox();
  await expectRows(box, await box.startApp(APP, { env: ALONE }));
  const sdk = JSON.stringify(join(ROOT, "node_modules/@opentelemetry/sdk-node/build/src/index.js"));
  await expectTypesFit(box, box.write("typed.ts", TYPED_USE.replace('"@opentelemetry/sdk-node"', sdk)));
});

test("in a NodeSDK of SDK 3, on Node 22", { timeout: 300_000 }, async () => {
  const box = sandbox();
  const otel = ["sdk-node", "instrumentation-http"].map((name) => `@opentelemetry/${name}@0.301`);
  const dir = await install(box, "node@22", ...otel);
  const manifest = readFileSync(join(dir, "node_modules/@opentelemetry/sdk-trace/package.json"), "utf8");
  expect(JSON.parse(manifest).version).toMatch(/^3\./);
  const file = box.write("installed/exporter.cjs", readFileSync(APP));
  await expectRows(
    box,
    await box.startApp(file, { env: ALONE, node: join(dir, "node_modules/node/bin/node") }),
  );
  await expectTypesFit(box, box.write("installed/typed.ts", TYPED_USE));
});

test("with the preload as well, each request is still one row", async () => {
  const box = sandbox();
  const app = await box.startApp(APP, { env: { ...ALONE, NODE_OPTIONS: PRELOAD } });
  for (const path of ["/orders/1", "/orders/2"]) await app.send(path);
  await app.stop();
  await box.cli(["flush"]);
  expect(await box.requests(2)).toMatchObject([{ query_count: 3 }, { query_count: 3 }]);
});

test.each([
  [
    { OPTIONS: '{ "retension": "7d" }' },
    /^reqhouse: options: unknown key "retension".*"retention".*unrecorded\)\n$/,
  ],
  [
    { OPTIONS: '{ "waitForChildren": 5 }' },
    /^reqhouse: options: "waitForChildren": expected a duration.*\n$/,
  ],
  [{ OPTIONS: '{ "storage": false }' }, /^$/],
  [{ REQHOUSE_DISABLED: "1" }, /^$/],
])("with %j the app runs on, unrecorded", async (env, message) => {
  const box = sandbox();
  const app = await box.startApp(APP, { env: { ...ALONE, ...env } });
  expect((await app.send("/orders/1")).text).toBe("ok");
  expect(await app.stop()).toMatchObject({ code: 0, stderr: expect.stringMatching(message) });
  expect(await box.sql("SELECT id FROM requests")).toEqual([]);
});
