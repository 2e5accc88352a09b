import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { Spool } from "../../../dist/exporter/deliver/spool/spool.js";
import {
  expectCounted,
  flush,
  makeBatch,
  numbered,
  sendMany,
  spoolFiles,
  storeDown,
} from "../../support/delivery.mjs";
import { FAULTS, faultyProxy } from "../../support/faulty-proxy.mjs";
import { fixtureApp, ROOT, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";

const APP = fixtureApp("delivery/ending.cjs");

describe("the last request arrives with no one running the CLI", () => {
  const box = suiteSandbox();
  let apps = 0;
  async function start(env) {
    const service = `app-${apps++}`;
    const app = await box.startApp(APP, {
      env: { OTEL_SERVICE_NAME: service, REQHOUSE_DIR: service, ...env },
    });
    return Object.assign(app, { rows: (count) => box.requests(count, `service = '${service}'`) });
  }

  async function holdRequest(app) {
    const answer = app.send("/slow").catch(() => ({ text: "cut off" }));
    await eventually(() => app.stdout.includes("holding"));
    return { answer };
  }

  test.each([
    ["/close", 0],
    ["/exit", 3],
    ["/throw", 1],
  ])("after %s, which exits with %i", async (path, code) => {
    const app = await start();
    await app.send(path);
    expect(await app.exited).toMatchObject({ code, stdout: "" });
    expect(app.stderr).not.toContain("reqhouse:");
    expect(await app.rows(1)).toMatchObject([{ path, status: 200 }]);
  });

  test.each(["SIGTERM", "SIGINT", "SIGHUP", "SIGUSR2"])(
    "an app without a handler dies of %s",
    async (signal) => {
      const app = await start();
      const { answer } = await holdRequest(app);
      expect(await app.stop(signal)).toMatchObject({ signal, stderr: "" });
      expect((await answer).text).toBe("cut off");
      expect(await app.rows(1)).toMatchObject([{ path: "/slow", aborted: true }]);
    },
  );

  test.each([
    ["drain", { code: 0 }],
    ["drain-first", { code: 0 }],
    ["drain-and-raise", { signal: "SIGTERM" }],
  ])("an app with the handler %s drains", async (HANDLER, ending) => {
    const app = await start({ HANDLER });
    const { answer } = await holdRequest(app);
    expect(await app.stop()).toMatchObject({ ...ending, stdout: "holding a request\n", stderr: "" });
    expect((await answer).text).toBe("drained");
    expect(await app.rows(1)).toMatchObject([{ status: 200, aborted: false }]);
  });

  test("signal-exit still cleans up and ends the app", async () => {
    const app = await start({ HANDLER: "signal-exit" });
    await holdRequest(app);
    expect(await app.stop()).toMatchObject({
      signal: "SIGTERM",
      stdout: expect.stringContaining("after SIGTERM"),
    });
    expect(await app.rows(1)).toMatchObject([{ aborted: true }]);
  });

  test("an app that ignores the signal runs on, recorded", async () => {
    const app = await start({ HANDLER: "ignore" });
    for (const times of [1, 2]) {
      await app.send("/");
      app.child.kill();
      await eventually(() => app.stdout === "ignored\n".repeat(times));
    }
    await app.send("/exit");
    expect(await app.rows(3)).toHaveLength(3);
  });

  test("a worker thread that serves HTTP saves its rows when it ends", async () => {
    const main = box.write(
      "threads.cjs",
      `new (require("node:worker_threads").Worker)(${JSON.stringify(APP)});`,
    );
    const app = await box.startApp(main, { env: { OTEL_SERVICE_NAME: "thread" } });
    await app.send("/close");
    expect(await app.exited).toMatchObject({ code: 0, stderr: "" });
    expect(await box.requests(1, "service = 'thread'")).toHaveLength(1);
  });
});

// The timeout is longer than the test may run: an app that waited for it would fail the test.
describe("exit does not wait for ClickHouse", () => {
  const config = { deliveryTimeout: "1h" };

  test("when it hangs", async () => {
    const box = sandbox({ config });
    const proxy = await (await faultyProxy(box)).start();
    proxy.faultFor = (table) => (table === "request_rows" ? FAULTS.hang : undefined);
    const app = await box.startApp(APP, { env: proxy.env });
    await app.send("/");
    await eventually(() => proxy.faulted > 0);
    await app.send("/close");
    expect(await app.exited).toMatchObject({ code: 0 });
    await flush(box);
    await expectCounted(box, 2);
  });

  test("when it has stopped reading in the middle of a large insert", async () => {
    const box = sandbox({ config });
    const huge = numbered(3000, `/${"x".repeat(4000)}`);
    new Spool(box.config()).put(makeBatch(box, huge));
    const { hostname, port } = new URL(box.url);
    let isStuck = false;
    const deaf = createServer((client) => {
      const server = new client.constructor().connect(port, hostname).on("error", () => {});
      server.pipe(client.on("error", () => {}));
      client.on("data", (data) => {
        if (!/INSERT.INTO.%60request_rows/.test(data)) return server.write(data);
        isStuck = true;
        client.pause();
      });
      onTestFinished(() => void [client.destroy(), server.destroy()]);
    });
    await once(deaf.listen(0, "127.0.0.1").unref(), "listening");
    const url = Object.assign(new URL(box.url), { port: deaf.address().port }).href;
    const app = await box.startApp(APP, { env: { REQHOUSE_CLICKHOUSE_URL: url } });
    await eventually(() => isStuck);
    await app.send("/close");
    expect(await app.exited).toMatchObject({ code: 0 });
    deaf.close();
  });
});

test("an app that ends at once still has its retention applied", async () => {
  const box = sandbox({ config: { retention: "7d" } });
  const brief = box.write(
    "brief.cjs",
    'require("node:http").createServer().listen(0, "127.0.0.1", () => process.exit());',
  );
  await box.spawn(process.execPath, ["--require", "reqhouse/register", brief]).exited;
  const stored = "SELECT service, value FROM retention_settings FINAL WHERE setting = 'requests'";
  await eventually(async () =>
    expect(await box.sql(stored)).toEqual([{ service: "test-app", value: "604800000" }]),
  );
});

test("retention is applied before the first rows, and its failure does not hold them back", async () => {
  const box = sandbox({ config: { retention: "7d" } });
  const proxy = await (await faultyProxy(box)).start();
  proxy.faultFor = (table) => (table === "retention_settings" ? ({ socket }) => socket.destroy() : undefined);
  const app = await box.startApp(APP, { env: proxy.env });
  await app.send("/");
  await expectCounted(box, 1);
  expect(proxy.inserts.filter((table) => /^re/.test(table))).toEqual(["retention_settings", "request_rows"]);
  expect(app.stderr).toContain("cannot apply the retention");
});

test("onError gets our errors in place of stderr", async () => {
  const box = sandbox({
    env: await storeDown(),
    config: "module.exports = { onError: (e) => console.log(e.message) };",
  });
  const app = await box.startApp(APP);
  await eventually(() => app.stdout.includes("cannot reach ClickHouse"));
  expect(app.stderr).toBe("");
});

test("without chdb there is one message, and requests wait for a server", async () => {
  const box = sandbox();
  const copy = join(box.cwd, "without-chdb");
  for (const name of ["dist", "package.json"])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  mkdirSync(join(copy, "node_modules"));
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((name) => name !== "chdb"))
    symlinkSync(join(ROOT, "node_modules", name), join(copy, "node_modules", name));
  const env = { NODE_OPTIONS: `--require ${copy}/dist/register.js`, REQHOUSE_CLICKHOUSE_URL: "" };
  const app = await box.startApp(APP, { env });
  await eventually(() => app.stderr !== "");
  let sent = 0;
  await eventually(async () => {
    await sendMany(app, 1, () => `/n/${sent++}`);
    return spoolFiles(box).length > 3;
  });
  expect((await app.stop()).stderr).toMatch(/^reqhouse: [^\n]*set REQHOUSE_CLICKHOUSE_URL[^\n]*\n$/);
  expect(existsSync(join(box.dir, "engine"))).toBe(false);
  expect(await flush(box)).toBe(sent);
});

test("nodemon restarts the app, and the requests just before each restart arrive", async () => {
  const box = sandbox({ embedded: true });
  const source = `require("node:http")
    .createServer((request, response) => response.end(String(process.pid)))
    .listen(process.env.PORT, "127.0.0.1");`;
  box.write("app.js", source);
  const nodemon = await box.startApp(join(ROOT, "node_modules/nodemon/bin/nodemon.js"), { args: ["app.js"] });
  const pids = [];
  for (const round of [1, 2, 3]) {
    // Only what was answered counts, since the port is closed for a moment.
    await eventually(async () => pids.push((await nodemon.send("/")).text));
    if (round === 3) break;
    box.write("app.js", `${source} // ${round}`);
    await eventually(() => nodemon.stdout.split("starting `node app.js`").length === round + 2);
  }
  expect(new Set(pids).size).toBe(3);
  await box.requests(3);
  await nodemon.stop();
  expect(nodemon.stderr).toBe("");
});
