import { once } from "node:events";
import { connect } from "node:http2";
import { describe, expect, onTestFinished, test } from "vitest";
import { sendRaw } from "../../support/http.mjs";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { eventually, freePort } from "../../support/wait.mjs";
import { basic, silentServer } from "./support.mjs";

const HOST = fixtureApp("inspector/host.cjs");
const LOGIN = "admin:pä:ss";
const MOUNTED = { inspector: { path: "/ops/inspect", auth: LOGIN } };
const headers = basic(LOGIN);

const factsOf = async (app, path) => JSON.parse((await app.send(path)).text);

describe("with a login", () => {
  test("serves under its path alone, unrecorded, and loads hono only once someone is let in", async () => {
    const box = sandbox({ config: MOUNTED });
    const app = await box.startApp(HOST);
    for (const wrong of [{}, basic("admin:pä"), basic(`${LOGIN}x`), { authorization: "Basic !" }]) {
      const refused = await app.send("/ops/inspect", { headers: wrong });
      expect([refused.status, refused.headers["www-authenticate"]]).toEqual([
        401,
        expect.stringMatching(/^Basic /),
      ]);
    }
    expect(await factsOf(app, "/ops/inspector")).toMatchObject({ hasHono: false });
    await box.requests(1);

    const { status, text } = await app.send("/ops/inspect/requests", { headers });
    expect([status, text]).toEqual([200, expect.stringContaining("/ops/inspector")]);
    const links = [...text.matchAll(/ (?:href|src|action|data-url)="([^"#]+)"/g)].map(([, link]) => link);
    expect(links.filter((link) => !link.startsWith("/ops/inspect/"))).toEqual([]);
    const guarded = [...links.filter((link) => /assets|live/.test(link)), "/ops/inspect/saved/recent/csv"];
    for (const path of [...guarded, "/ops/inspect?since=1h", "/ops/inspect/"]) {
      expect([path, (await app.send(path)).status]).toEqual([path, 401]);
      expect([path, (await app.send(path, { headers })).status]).toEqual([path, 200]);
    }
    expect((await app.send("/ops/inspect/nothing", { headers })).status).toBe(404);
    expect((await app.send("/ops/inspect", { method: "POST", headers, body: "x" })).status).toBe(405);
    const badHost = `GET /ops/inspect HTTP/1.0\r\nHost: [\r\nAuthorization: ${headers.authorization}\r\n\r\n`;
    expect(await sendRaw(app.port, badHost)).toMatch(/^HTTP\/1.1 400/);

    expect(await factsOf(app, "/last")).toMatchObject({ hasHono: true, hasOwnGlobals: true });
    expect((await box.requests(2)).map(({ path }) => path)).toEqual(["/ops/inspector", "/last"]);
    app.child.kill("SIGUSR2");
    expect(await app.exited).toMatchObject({ code: 0, stdout: "", stderr: "" });
  });

  test.each(["express", "fastify", "koa", "hono"])("works in %s", async (FRAMEWORK) => {
    const box = sandbox({ config: MOUNTED });
    const app = await box.startApp(HOST, { env: { FRAMEWORK } });
    expect((await app.send("/ops/inspect/logs", { headers })).text).toContain("<h1>Logs</h1>");
    await app.send("/own");
    await box.requests(1, "path = '/own'");
    await box.requests(1);
  });

  test("neither a wrong address nor a store that is down reaches the app, on any page", async () => {
    const env = { REQHOUSE_CLICKHOUSE_URL: `http://127.0.0.1:${await freePort()}` };
    const app = await sandbox({ config: MOUNTED, env }).startApp(HOST);
    const pages = `/ /requests /requests/${"0".repeat(32)} /endpoints /endpoints/one /visitors /visitors/journey /queries
    /exceptions /exceptions/one /logs /cache /calls /recorders/mail /saved/recent /saved/recent/csv /live`;
    for (const page of pages.split(/\s+/)) {
      const statusWith = async (more) =>
        (await app.send(`/ops/inspect${page}?endpoint=/&name=a&user=1&${more}`, { headers })).status;
      expect([
        page,
        await statusWith("since=soon"),
        await statusWith("tz=Mars"),
        await statusWith(""),
      ]).toEqual([page, 400, 400, 503]);
      expect([400, 503]).toContain(await statusWith("size=0&tab=x&sort=x&q=is:x"));
    }
    app.child.kill("SIGUSR2");
    expect((await app.exited).code).toBe(0);
  });

  test("works over HTTP/2", async () => {
    const app = await sandbox({ config: MOUNTED }).startApp(HOST, { env: { FRAMEWORK: "http2" } });
    const session = connect(`http://127.0.0.1:${app.port}`);
    onTestFinished(() => session.on("error", () => {}).destroy());
    const get = async (more) => {
      const stream = session.request({ ":path": "/ops/inspect/logs", ...more });
      const [answer] = await once(stream, "response");
      return [answer[":status"], String(Buffer.concat(await stream.toArray()))];
    };
    expect(await get()).toEqual([401, expect.not.stringContaining("<")]);
    expect(await get(headers)).toEqual([200, expect.stringContaining("<h1>Logs</h1>")]);
  });

  test("a store that hangs gets a page that says so, and does not hold the app", async () => {
    const config = { inspector: { path: "/i", timeout: "1s" } };
    const url = `http://127.0.0.1:${await silentServer()}`;
    const box = sandbox({ config, env: { REQHOUSE_CLICKHOUSE_URL: url, REQHOUSE_INSPECTOR_AUTH: LOGIN } });
    const app = await box.startApp(HOST);
    const { status, text } = await app.send("/i", { headers });
    expect([status, text]).toEqual([504, expect.stringContaining("gave no answer within 1 s")]);
    app.child.kill("SIGUSR2");
    expect((await app.exited).code).toBe(0);
  });
});

test("a function's refusal, throw or rejection answers 404", async () => {
  const config = `module.exports = { inspector: { path: "/i", auth(request) {
    const who = request.headers["x-who"];
    if (who === "throws") throw new Error("no session");
    if (who === "rejects") return Promise.reject(new Error("no session"));
    return who?.startsWith("later") ? Promise.resolve(who === "later admin") : who === "admin";
  } } };`;
  const box = sandbox({ config });
  const app = await box.startApp(HOST);
  const ask = (who, path = "/i/logs") => app.send(path, { headers: { "x-who": who } });
  for (const who of ["guest", "later guest", "throws", "rejects"]) {
    for (const path of ["/i", "/i/live", "/i/saved/recent/csv"]) {
      const { status, text, headers } = await ask(who, path);
      expect([who, status, text, headers["www-authenticate"]]).toEqual([who, 404, "Not Found\n", undefined]);
    }
  }
  for (const who of ["admin", "later admin"]) expect((await ask(who)).status).toBe(200);
  await app.send("/own");
  await box.requests(1, "path = '/own'");
  await box.requests(1);
});

test("without auth it does not serve, says why once, and recording goes on", async () => {
  const box = sandbox({ config: { inspector: { path: "/i" } } });
  const app = await box.startApp(HOST);
  for (const path of ["/i", "/i/requests"])
    expect(await factsOf(app, path)).toMatchObject({ hasHono: false });
  await box.requests(2);
  await eventually(() =>
    expect(app.stderr).toMatch(/^reqhouse: [^\n]*not served at \/i[^\n]*inspector\.auth[^\n]*\n$/),
  );
});

test("an app that mounts nothing loads nothing of it", async () => {
  const app = await sandbox({ config: { inspector: { auth: LOGIN } } }).startApp(HOST);
  expect(await factsOf(app, "/")).toMatchObject({ hasHono: false, hasInspector: false });
});
