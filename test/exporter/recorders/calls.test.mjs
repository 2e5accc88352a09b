import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fixtureApp, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { freePort } from "../../support/wait.mjs";
import { expectAttribution, flagged, SECRET, total, visit } from "./support.mjs";

const headerNames = new Set();
const upstream = createServer(({ url, headers }, response) => {
  for (const name of Object.keys(headers)) headerNames.add(name);
  response.statusCode = Number(/^\/status\/(\d+)/.exec(url)?.[1] ?? 200);
  if (url === "/slow") response.write("a", () => setTimeout(() => response.end("b"), 120));
  else if (url === "/broken") response.write("a", () => setTimeout(() => response.destroy(), 50));
  else if (url !== "/hang") response.end("ok");
});
upstream.on("upgrade", (_request, socket) => {
  socket.on("error", () => {}).end("HTTP/1.1 101 OK\r\nconnection: upgrade\r\nupgrade: echo\r\n\r\n");
});
let host;
let closedHost;

beforeAll(async () => {
  await once(upstream.listen(0, "127.0.0.1"), "listening");
  host = `127.0.0.1:${upstream.address().port}`;
  closedHost = `127.0.0.1:${await freePort()}`;
});
afterAll(() => upstream.close().closeAllConnections());

const startApp = (box, env) =>
  box.startApp(fixtureApp("recorders/calls.mjs"), {
    env: { UPSTREAM: `http://${host}`, CLOSED: `http://${closedHost}`, ...env },
  });

describe("by default", () => {
  const box = suiteSandbox();
  let app;
  beforeAll(async () => {
    app = await startApp(box);
  });

  test("requests that share a socket each get their own calls, and no header is added", async () => {
    await expectAttribution(box, app, ["fetch", "keepAlive", "newSockets", "unread"], (n) => ({
      call_count: n,
    }));
    expect(await box.sql("SELECT flags FROM entries WHERE notEmpty(flags)")).toEqual([]);
    const usual = /^(host|connection|accept.*|sec-fetch-mode|user-agent)$/;
    expect([...headerNames].filter((name) => !usual.test(name))).toEqual([]);
  });

  test.each(["/httpStory", "/fetchStory"])(
    "%s: host, status, time and failure, without values",
    async (path) => {
      const { entries, ...row } = await visit(box, app, path);
      const anError = expect.stringMatching(/./);
      expect(
        entries.map(({ name, message, flags, data }) => [name, message, data.status, data.error, flags]),
      ).toEqual([
        [host, "GET /users/:id", "200", "", []],
        [host, "POST /hooks/:id", "200", "", []],
        [host, "GET /status/:id", "404", "", []],
        [host, "GET /status/:id", "503", "", ["failed"]],
        [host, "GET /slow", "200", "", []],
        [host, "GET /broken", "200", anError, ["failed"]],
        [host, "GET /hang", "", anError, ["failed"]],
        [closedHost, "GET /", "", "ECONNREFUSED", ["failed"]],
      ]);
      expect(entries[4].duration_ms).toBeGreaterThan(110);
      expect(row.call_count).toBe(8);
      expect(row.call_ms).toBeCloseTo(
        total(entries, (entry) => entry.duration_ms),
        1,
      );
      expect(JSON.stringify(entries)).not.toContain(SECRET);
    },
  );

  test("an upgrade is a call that went well", async () => {
    expect((await visit(box, app, "/upgrade")).entries).toMatchObject([
      { flags: [], data: { status: "101" } },
    ]);
  });

  test("the host is the one called, whatever the Host header says", async () => {
    expect((await visit(box, app, "/proxied")).entries).toMatchObject([{ name: host, message: "GET /" }]);
  });
});

test("past the cap calls and failures stay exact, and a filter leaves calls out", async () => {
  const box = sandbox({
    config: { recorders: { calls: { maxPerRequest: 3, ignore: ["/slow", closedHost] } } },
  });
  const app = await startApp(box);
  const { entries, ...row } = await visit(box, app, "/flood", "n=20");
  expect(row).toMatchObject({ call_count: 20, truncated: ["call"] });
  expect([entries.length, total(entries), total(flagged(entries, "failed"))]).toEqual([5, 20, 10]);
  expect((await visit(box, app, "/httpStory")).call_count).toBe(6);
});

test("calls: false records none", async () => {
  const box = sandbox({ config: { recorders: { calls: false } } });
  await expectAttribution(box, await startApp(box), ["fetch", "keepAlive"], () => ({ call_count: 0 }));
});
