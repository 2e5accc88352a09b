import { once } from "node:events";
import { connect } from "node:http2";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { PendingTokens } from "../../../../dist/exporter/recorders/visitors/pending-tokens.js";
import { findRequests } from "../../../../dist/queries/requests/find-requests.js";
import { launchBrowser } from "../../../support/browser.mjs";
import { BROWSER, sendRaw } from "../../../support/http.mjs";
import { fixtureApp, sandbox, suiteSandbox } from "../../../support/sandbox.mjs";

const SITE = fixtureApp("visitors/site.cjs");
const HEADERS = fixtureApp("visitors/headers.cjs");
const OUR_LINE = /^set-cookie: reqhouse_visitor=[\da-f]{32}; .*\r\n/gim;

/** A client that returns the cookie it was given. */
function browser(app, address) {
  const headers = { "user-agent": BROWSER, "x-forwarded-for": address };
  return async (path) => {
    const response = await app.send(path, { headers });
    const given = response.headers["set-cookie"]?.at(-1);
    if (given) headers.cookie = given.split(";")[0];
    return { ...response, given };
  };
}

const distinct = (rows) => new Set(rows.map((row) => row.visitor_id)).size;

describe("the response", () => {
  const box = suiteSandbox({ config: { visitors: { cookie: true } } });
  const raw = (app, path) =>
    sendRaw(app.port, `GET ${path} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
  let withCookie, byDefault, bare;

  beforeAll(async () => {
    [withCookie, byDefault, bare] = await Promise.all([
      box.startApp(HEADERS),
      box.startApp(HEADERS, { env: { REQHOUSE_CONFIG: box.write("empty.json", "{}") } }),
      box.startApp(HEADERS, { env: { NODE_OPTIONS: "" } }),
    ]);
  });

  test.for(
    "none setHeader setList object message noMessage flat pairs replaced mixed flushed wrapped".split(" "),
  )("gains one line and no other change, and none by default: %s", async (way) => {
    const expected = await raw(bare, `/${way}`);
    expect(await raw(byDefault, `/${way}`)).toBe(expected);
    for (const _again of [1, 2]) {
      const actual = await raw(withCookie, `/${way}`);
      expect(actual.match(OUR_LINE)).toHaveLength(1);
      expect(actual.replace(OUR_LINE, "")).toBe(expected);
    }
  });

  test.for([
    ["Cache-Control=public", false],
    ["cache-control=Public, max-age=0", false],
    ["cache-control=s-maxage=60", false],
    ["cache-control=max-age=60", false],
    ['cache-control=max-age=60, private="x-own"', false],
    ["cache-control=no-store&cdn-cache-control=max-age=60", false],
    ["surrogate-control=max-age=60", false],
    ["expires=Fri, 01 Jan 2100 00:00:00 GMT", false],
    ["expires=0", true],
    ["cache-control=private, max-age=60", true],
    ["cache-control=no-store", true],
    ["cache-control=no-cache, max-age=0", true],
  ])("with %s sets the cookie: %s", async ([query, isSet]) => {
    for (const way of ["givenByQuery", "setByQuery"]) {
      const { headers } = await withCookie.send(`/${way}?${encodeURI(query)}`);
      expect("set-cookie" in headers).toBe(isSet);
    }
  });

  test("has no cookie on a 304, and a Secure one behind an HTTPS proxy", async () => {
    expect((await withCookie.send("/notModified")).headers["set-cookie"]).toBeUndefined();
    const { headers } = await withCookie.send("/none", { headers: { "x-forwarded-proto": "https" } });
    expect(headers["set-cookie"][0]).toMatch(/; Max-Age=31557600; Path=\/; HttpOnly; Secure; SameSite=Lax$/);
    expect((await withCookie.send("/none")).headers["set-cookie"][0]).not.toContain("Secure");
  });

  test("keeps the app's cookies over HTTP/2", async () => {
    const session = connect(`http://127.0.0.1:${(await box.startApp(HEADERS, { args: ["h2"] })).port}`);
    onTestFinished(() => session.destroy());
    for (const way of ["/setList", "/object"]) {
      const [headers] = await once(session.request({ ":path": way }).resume(), "response");
      expect(headers["set-cookie"]).toEqual(["a=1", "b=2", expect.stringMatching(/^reqhouse_visitor=/)]);
    }
  });
});

describe("visitors with the cookie on", () => {
  const box = suiteSandbox({
    config: "module.exports = { visitors: { cookie: true, storeCookies: [/./], user: (r) => r.user?.id } };",
  });
  let app;
  beforeAll(async () => {
    app = await box.startApp(SITE);
  });

  test("a first request joins the later ones, and the next person at the address is another", async () => {
    for (const name of ["one", "other"]) {
      const get = browser(app, "192.0.2.1");
      expect((await get(`/join/${name}`)).given).toBeDefined();
      expect((await get(`/join/${name}`)).given).toBeUndefined();
    }
    const rows = await box.requests(4, "path LIKE '/join/%'");
    expect(distinct(rows)).toBe(2);
    expect(distinct(rows.filter(({ path }) => path === "/join/one"))).toBe(1);
    expect(distinct(rows.filter(({ path }) => path === "/join/other"))).toBe(1);
    expect(rows.map(({ cookies }) => cookies)).toEqual([{}, {}, {}, {}]);
  });

  test("a public page sets no cookie, and still joins what follows", async () => {
    const get = browser(app, "192.0.2.2");
    expect((await get("/public")).given).toBeUndefined();
    expect((await get("/own-cookie")).headers["set-cookie"][0]).toBe("theme=dark; Path=/");
    await get("/later");
    expect(distinct(await box.requests(3, "ip = '192.0.2.2'"))).toBe(1);
  });

  test("a client that returns no valid cookie is one visitor, and no token is given twice", async () => {
    const given = new Set();
    for (const token of [
      undefined,
      undefined,
      "",
      "short",
      "%zz",
      `${"a".repeat(32)}0`,
      "<b>".repeat(2000),
    ]) {
      const cookie = token === undefined ? "" : `reqhouse_visitor=${token}`;
      const { headers } = await app.send("/", { headers: { "x-forwarded-for": "192.0.2.3", cookie } });
      given.add(headers["set-cookie"][0]);
    }
    expect(given.size).toBe(7);
    expect(distinct(await box.requests(7, "ip = '192.0.2.3'"))).toBe(1);
  });

  test("a token is one visitor at any address and process", async () => {
    const cookie = (await app.send("/")).headers["set-cookie"][0].split(";")[0];
    await app.send("/moved", { headers: { cookie, "x-forwarded-for": "192.0.2.4" } });
    await (await box.startApp(SITE)).send("/moved", { headers: { cookie, "x-forwarded-for": "192.0.2.5" } });
    expect(distinct(await box.requests(2, "path = '/moved'"))).toBe(1);
  });

  test("a user's history has what the token did before sign-in, and nothing of others", async () => {
    const shared = browser(app, "192.0.2.6");
    await shared("/landing");
    await browser(app, "192.0.2.6")("/neighbour");
    for (const path of ["/pricing", "/in?as=ann", "/signed-out", "/in?as=bob", "/left"]) {
      await new Promise((resolve) => setTimeout(resolve, 2));
      await shared(path);
    }
    await box.requests(7, "ip = '192.0.2.6'");
    const history = async (filter) =>
      (await findRequests(box.store, { order: "asc", ...filter })).rows.map(({ path }) => path);
    expect(await history({ user: "ann" })).toEqual(["/in"]);
    expect(await history({ user: "ann", beforeSignIn: true })).toEqual(["/landing", "/pricing", "/in"]);
    expect(await history({ user: "bob", beforeSignIn: true })).toEqual(["/signed-out", "/in"]);
  });
});

test("with a pixel route, only it sets the cookie, and a real browser is one visitor", async () => {
  const box = sandbox({ config: { visitors: { cookie: { name: "v", pixel: "/v.gif", maxAge: "1d" } } } });
  const app = await box.startApp(SITE);
  const chrome = await launchBrowser();
  onTestFinished(() => chrome.close());
  const page = await chrome.newPage();
  await page.goto(`http://127.0.0.1:${app.port}/page`);
  expect(await page.context().cookies()).toEqual([]);
  const width = await page.evaluate(async () => {
    const image = Object.assign(new Image(), { src: "/v.gif?1" });
    await image.decode();
    return image.naturalWidth;
  });
  expect(width).toBe(1);
  expect(await page.context().cookies()).toMatchObject([{ name: "v", httpOnly: true, sameSite: "Lax" }]);
  await page.reload();
  expect(distinct(await box.requests(2, "path = '/page'"))).toBe(1);
  await box.requests(0, "path = '/v.gif'");
  expect((await app.send("/v.gif")).headers["cache-control"]).toBe("private, no-store");
  expect((await app.send("/v.gif", { method: "POST" })).text).toBe("ok");
});

test("an open token is not handed out late, and with daily rotation does not outlive its day", () => {
  const HOUR = 3_600_000;
  const lasting = new PendingTokens(false);
  const first = lasting.arrive("a", 0).storedAs;
  const late = lasting.arrive("a", 25 * HOUR);
  expect(late.storedAs).toBe(`?${first}`);
  expect(late.issue()).not.toBe(first);

  const daily = new PendingTokens(true);
  const today = daily.arrive("a", 23.9 * HOUR).storedAs;
  expect(daily.arrive("a", 24 * HOUR).storedAs).not.toContain(today);
});
