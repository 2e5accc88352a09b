import { expect, onTestFinished, test } from "vitest";
import { serveInspector } from "../../../dist/dashboards/inspector/serve.js";
import { send, sendRaw } from "../../support/http.mjs";
import { CLI, fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { eventually, freePort } from "../../support/wait.mjs";
import { basic, serve, silentServer } from "./support.mjs";

async function startUi(box, args = [], options = undefined) {
  const ui = box.spawn(process.execPath, [CLI, "ui", "--port", "0", ...args], options);
  await eventually(() => expect(ui.stdout, ui.stderr).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\n$/));
  return Object.assign(ui, { port: Number(new URL(ui.stdout).port) });
}

test("serves what ended apps left in the spool, to a loopback Host only, until Ctrl-C", async () => {
  const box = sandbox();
  const nowhere = { REQHOUSE_CLICKHOUSE_URL: box.url.replace(/:\d+\//, `:${await freePort()}/`) };
  const leaveBehind = async (path) => {
    const app = await box.startApp(fixtureApp("plain.cjs"), { env: nowhere });
    await app.send(path);
    await app.stop();
  };
  await leaveBehind("/before");

  const ui = await startUi(box);
  await eventually(async () => expect((await send(ui.port, "/requests")).text).toContain("/before"));
  await leaveBehind("/meanwhile");
  await box.requests(2);
  const statusFor = async (host) => (await send(ui.port, "/logs", { headers: { host } })).status;
  for (const host of ["localhost:9", "127.0.0.1", "[::1]:80"]) expect(await statusFor(host)).toBe(200);
  for (const host of ["shop.example", "localhost.example", "127.0.0.1.example", "localhost:1@a.example"]) {
    expect([host, await statusFor(host)]).toEqual([host, 403]);
  }
  expect(await sendRaw(ui.port, "GET / HTTP/1.0\r\n\r\n")).toMatch(/^HTTP\/1.1 403/);
  expect((await ui.stop("SIGINT")).code).toBe(0);
});

test("starts while the store is down, says so without the password, and takes a login from a flag", async () => {
  const env = {
    REQHOUSE_CLICKHOUSE_URL: `http://me:hunter2@127.0.0.1:${await freePort()}`,
    REQHOUSE_INSPECTOR_AUTH: "c:d",
  };
  const ui = await startUi(sandbox({ env }), ["--auth", "a:b"]);
  expect((await send(ui.port, "/", { headers: basic("c:d") })).status).toBe(401);
  for (const path of ["/", "/requests", "/saved/recent", "/saved/recent/csv"]) {
    const { status, text } = await send(ui.port, path, { headers: basic("a:b") });
    expect([status, text]).toEqual([
      503,
      expect.stringMatching(/The store is down.*Cannot reach ClickHouse at/s),
    ]);
    expect(text + ui.stderr).not.toContain("hunter2");
  }
});

test.each([
  [["--host", "0.0.0.0"], undefined, /beyond loopback.*--auth/],
  [["--auth", "hunter2"], undefined, /--auth: expected "user:password"\n$/],
  [["--port", "70000"], undefined, /port from 0 to 65535/],
  [[], { inspector: { auth: "hunter2" } }, /"inspector.auth": expected "user:password" or a function\n$/],
  [[], { inspector: { path: "/" } }, /"inspector.path": expected a path/],
  [[], { inspector: { pageSize: 0 } }, /"inspector.pageSize": expected a whole number from 1 to 500/],
])("refuses %j with the config %j", async (args, config, message) => {
  expect(await sandbox({ config }).cli(["ui", ...args])).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("beyond loopback it takes any Host, and only with the login", async () => {
  const { url, close } = await serveInspector(sandbox().config({ inspector: { auth: "a:b" } }), {
    port: 0,
    host: "0.0.0.0",
  });
  onTestFinished(close);
  const statusFor = async (login) =>
    (await send(Number(new URL(url).port), "/saved", { headers: { host: "ops.example", ...basic(login) } }))
      .status;
  expect([await statusFor("a:c"), await statusFor("a:b")]).toEqual([401, 200]);
});

test("names a port that is taken", async () => {
  const port = await silentServer();
  const { code, stderr } = await sandbox().cli(["ui", "--port", String(port)]);
  expect([code, stderr]).toEqual([
    1,
    `reqhouse: cannot listen on port ${port} of 127.0.0.1: it is in use; choose another with --port\n`,
  ]);
});

test("reads as the read-only user, within the time limit", async () => {
  const box = sandbox({ embedded: true });
  box.write("sql/me.sql", "SELECT currentUser() AS user, getSetting('max_execution_time') AS limit");
  box.write(
    "sql/endless.sql",
    "SELECT count() FROM numbers(1000000) WHERE NOT sleepEachRow(0.1) SETTINGS max_block_size = 1",
  );
  box.write("sql/broken.sql", "SELECT no_such_column FROM requests");
  await seedRequests(box, [{}]);
  const serveWith = (timeout) => serve(box.config({ queriesDir: `${box.cwd}/sql`, inspector: { timeout } }));
  const { port } = await serveWith("77s");
  expect((await send(port, "/saved/me/csv")).text).toBe("user,limit\nreader,77\n");
  expect(await send(port, "/saved/broken")).toMatchObject({
    status: 502,
    text: expect.stringMatching(/role="alert"[^<]*no_such_column/),
  });
  const hasty = await serveWith("1s");
  expect(await send(hasty.port, "/saved/endless")).toMatchObject({
    status: 504,
    text: expect.stringContaining("took too long"),
  });
  await eventually(async () => (await send(hasty.port, "/saved/me/csv")).status === 200);
});
