import { existsSync } from "node:fs";
import { connect } from "node:http2";
import { expect, test } from "vitest";
import { Totals } from "../../../dist/exporter/recorders/stats/totals.js";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";

const APP = fixtureApp("diagnostics/stats.cjs");

async function start(stats, env) {
  const box = sandbox({ embedded: true, config: `module.exports = { storage: false, stats: ${stats} };` });
  return { box, app: await box.startApp(APP, { env }) };
}

const linesOf = (app, count) =>
  eventually(() => {
    const lines = app.stdout.split("\n").slice(0, -1);
    return lines.length >= count && lines;
  });

test("a line for each request and a summary at exit, with storage off", async () => {
  const { box, app } = await start("undefined", { REQHOUSE_STATS: "1" });
  const paths = [
    "/users/1?queries=1",
    "/users/2?queries=4",
    "/users/3?type=application/json",
    "/cached",
    "/close",
  ];
  for (const path of paths) await app.send(path);
  const { code, stdout, stderr } = await app.exited;
  const lines = stdout.split("\n");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(lines[1].replace(/[+-]?\d+\.\d(ms|KB|MB)/g, "N")).toBe(
    "[reqhouse] GET /users/:id 200 N | avg view N, db N, heap N | queries 4, repeated 3, cache reads 0, hits 0",
  );
  expect(lines[3]).toContain("cache reads 3, hits 2");
  const [titles, ...rows] = lines.slice(6).map((line) => line.split(/ {2,}/));
  const summary = rows.map((cells) =>
    Object.fromEntries(titles.map((title, index) => [title, cells[index]])),
  );
  expect(summary.filter(({ endpoint }) => endpoint === "GET /users/:id")).toMatchObject([
    { format: "text/html", requests: "2", "avg queries": "2.5", "min queries": "1", "max queries": "4" },
    { format: "application/json", requests: "1", "max queries": "0" },
  ]);
  expect(existsSync(box.dir)).toBe(false);
});

test.each(["SIGINT", "SIGTERM"])(
  "the summary comes once at %s, of which the app still dies",
  async (signal) => {
    const app = await sandbox({ config: { stats: true } }).startApp(APP);
    await app.send("/");
    await linesOf(app, 1);
    const ending = await app.stop(signal);
    expect(ending.signal).toBe(signal);
    expect(ending.stdout.match(/summary/g)).toHaveLength(1);
  },
);

test("the memory option shows heap spaces, and marks overlapping requests", async () => {
  const { app } = await start("{ memory: true }");
  await app.send("/grow");
  await linesOf(app, 1);
  await Promise.all([app.send("/pair"), app.send("/pair")]);
  const [alone, ...overlapping] = await linesOf(app, 3);
  expect(alone).toMatch(/large_object_space \+[3-6]\d\.\dMB/);
  expect(alone).not.toMatch(/~|inexact/);
  for (const line of overlapping) expect(line).toMatch(/heap ~.*inexact\)$/);
  expect((await app.stop()).stdout).toMatch(/^GET \/pair .*~.*inexact/m);
});

test("functions replace both formats, and their errors do not reach the app", async () => {
  const { app } = await start(`{
    formatLine: (request, endpoint) => request.endpoint === "/bad" ? request.no.such : JSON.stringify([request, endpoint]),
    formatSummary: (rows) => rows.map((row) => row.endpoint + "=" + row.requests).join(),
  }`);
  for (const path of ["/a?queries=2", "/bad", "/a?queries=6&type=text/csv"])
    expect((await app.send(path)).text).toBe("ok");
  const [[first], [second, averages]] = (await linesOf(app, 2)).map((line) => JSON.parse(line));
  expect(first.dbMs).toBeGreaterThan(0);
  expect(averages).toMatchObject({
    requests: 2,
    avgQueries: 4,
    avgHeapBytes: (first.heapBytes + second.heapBytes) / 2,
  });
  expect(averages.avgDbMs).toBeCloseTo((first.dbMs + second.dbMs) / 2, 6);
  const { stdout, stderr } = await app.stop();
  expect(stdout).toMatch(/\n\/a=1,\/bad=1,\/a=1\n$/);
  expect(stderr).toMatch(/^reqhouse: .*such.*\n$/);
});

test("a client's text cannot steer the terminal", async () => {
  const box = sandbox({ embedded: true, config: { storage: false, stats: true } });
  const app = await box.startApp(fixtureApp("diagnostics/bodies-http2.cjs"));
  const session = connect(`http://127.0.0.1:${app.port}`);
  await session.request({ ":path": Buffer.from("/a\u009b2J\u202e").toString("latin1") }).toArray();
  session.close();
  expect((await linesOf(app, 1))[0]).toContain(" /a\ufffd2J\ufffd ");
});

test("the line shows the endpoint's view time", async () => {
  const box = sandbox({ embedded: true, config: { storage: false, stats: true } });
  const app = await box.startApp(fixtureApp("capture/express.mjs"));
  await app.send("/view");
  expect(Number(/avg view ([\d.]+)ms/.exec((await linesOf(app, 1))[0])[1])).toBeGreaterThan(0);
});

test("a closed pipe does not end the app", async () => {
  const { app } = await start("true");
  app.child.stdout.destroy();
  for (const path of ["/a", "/b", "/c", "/close"]) await app.send(path);
  expect(await app.exited).toMatchObject({ code: 0, stderr: "" });
});

test("endpoints past the limit share one row", () => {
  const totals = new Totals();
  for (let index = 0; index < 1500; index++)
    totals.add({ method: "GET", endpoint: `/${index}` }, { heapBytesBySpace: {}, queries: 1 });
  expect(totals.all()).toHaveLength(1001);
  expect(totals.all()[0]).toMatchObject({ endpoint: "(other)", requests: 500 });
});
