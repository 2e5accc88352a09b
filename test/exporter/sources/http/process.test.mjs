import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { fixtureApp, PRELOAD, ROOT, sandbox } from "../../../support/sandbox.mjs";
import { eventually } from "../../../support/wait.mjs";

const APP = fixtureApp("capture/protocols.cjs");

/** Ends the app by a request, while another is still open. */
async function endBy(box, path, env) {
  const app = await box.startApp(APP, { env });
  app.send(`/never?${path}`).catch(() => {});
  await eventually(() => app.stdout.includes("got /never"));
  const answer = await app.send(path).catch(() => undefined);
  return { ...(await app.exited), text: answer?.text };
}

test("a crash looks and exits the same, and the requests that it cut off are failures", async () => {
  const box = sandbox();
  const [recorded, bare] = await Promise.all([
    endBy(box, "/crash"),
    endBy(box, "/crash", { NODE_OPTIONS: "" }),
  ]);
  const downToTheApp = ({ stderr }) => stderr.slice(0, stderr.indexOf("at Server.emit"));
  expect(downToTheApp(bare)).toContain('throw new Error("crash")');
  expect([recorded.code, downToTheApp(recorded)]).toEqual([bare.code, downToTheApp(bare)]);

  await box.cli(["flush"]);
  const rows = await box.requests(2);
  expect(rows.map(({ path, status, aborted }) => [path, status, aborted])).toEqual([
    ["/never", 500, true],
    ["/crash", 500, true],
  ]);
});

test("a response that was sent just before process.exit() is whole", async () => {
  const box = sandbox();
  expect(await endBy(box, "/exit")).toMatchObject({ code: 3, text: "bye" });
  await box.cli(["flush"]);
  expect(await box.requests(1, "path = '/exit'")).toMatchObject([{ status: 200, aborted: false }]);
});

test("a server in a worker thread is recorded, and our own traffic is not", async () => {
  const box = sandbox();
  const main = `new (require("node:worker_threads").Worker)(${JSON.stringify(fixtureApp("plain.cjs"))});`;
  const app = await box.startApp(box.write("main.cjs", main));
  await app.send("/in-worker");
  await box.requests(1);
  // Long enough for a row about the insert to have been sent in turn.
  await sleep(2500);
  expect(await box.requests(1)).toMatchObject([{ path: "/in-worker", status: 200 }]);
});

test("a process that serves no HTTP starts, prints and writes nothing, whatever the config", async () => {
  const box = sandbox({ embedded: true, config: { wrong: true } });
  const script = `
    const { execFileSync } = require("node:child_process");
    const { Worker } = require("node:worker_threads");
    const tcp = require("node:net").createServer().listen(0, "127.0.0.1", () => tcp.close());
    new Worker("require('node:http').createServer()", { eval: true });
    execFileSync(process.execPath, ["-e", "require('node:http')"], { stdio: "inherit" });
    process.on("exit", () => console.log(JSON.stringify(Object.keys(require.cache))));`;
  const file = box.write("tool.cjs", script);
  const before = readdirSync(box.cwd);
  const env = { NODE_OPTIONS: PRELOAD, OTEL_EXPORTER_OTLP_ENDPOINT: "http://127.0.0.1:1" };
  const { code, stdout, stderr } = await box.spawn(box.node, [file], { env }).exited;

  expect([code, stderr]).toEqual([0, ""]);
  expect(readdirSync(box.cwd)).toEqual(before);
  const loaded = JSON.parse(stdout).filter((path) => path !== file);
  expect(loaded.filter((path) => !path.startsWith(`${ROOT}/dist/`))).toEqual([]);
  expect(loaded.length).toBeLessThan(25);
});

test("with a wrong config the frameworks answer as usual, unrecorded", async () => {
  const box = sandbox({ config: { tracePropagation: "yes" } });
  for (const file of ["express.mjs", "fastify.cjs", "koa.cjs", "hono.cjs"]) {
    const app = await box.startApp(fixtureApp(`capture/${file}`));
    expect((await app.send("/orgs/acme/repos/web")).status).toBe(200);
    const { stderr } = await app.stop();
    expect(stderr).toMatch(/^reqhouse: .*"tracePropagation": expected true or false.*unrecorded\)\n$/);
  }
});
