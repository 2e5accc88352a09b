import { readFileSync } from "node:fs";
import { join } from "node:path";
import axe from "axe-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { serveInspector } from "../../../dist/dashboards/inspector/serve.js";
import { Catalog } from "../../../dist/queries/saved/catalog.js";
import { sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { DECLINED, REPORT, REVIEWS, SHOP_CONFIG, shopTraffic } from "./shop.mjs";
import { follow, leading, overflows, PHONE, serve, suiteBrowser } from "./support.mjs";

const PAGE_SIZE = 8;
const SHORT_ID = /^[\da-f]{7}$/;
const box = suiteSandbox();
const newPage = suiteBrowser();
const traffic = shopTraffic(60).map((facts, at) => ({ ...facts, nonce: at.toString(16).padStart(16, "0") }));
const elsewhere = {
  service: "blog",
  environment: "staging",
  target: "/post",
  timestamp: Date.now() - 3 * 86_400_000,
};
const count = (fits) => traffic.filter(fits).length;
const entriesOf = (kind) =>
  traffic.flatMap(({ entries = [] }) => entries).filter((entry) => entry.kind === kind);
const idOf = ({ timestamp, nonce }) => timestamp.toString(16).padStart(16, "0") + nonce;
const failed = traffic.find(({ status, userId }) => status === 500 && userId);
let inspector;

beforeAll(async () => {
  await seedRequests(box, [...traffic, elsewhere], SHOP_CONFIG);
  inspector = await serveInspector(box.config({ inspector: { pageSize: PAGE_SIZE } }), { port: 0 });
});
afterAll(() => inspector.close());

async function open(path, options) {
  const page = await newPage(inspector.url, options);
  await page.goto(path);
  return page;
}

const get = (path) => fetch(new URL(path, inspector.url));
const card = (page, name) => page.locator(".card", { has: page.getByRole("heading", { name, exact: true }) });
const stat = (page, name) =>
  page.locator(".stat", { hasText: name }).first().locator(".stat-value").innerText();
const cells = (within, title) => within.locator(`td[data-title="${title}"]`).allTextContents();
const sum = (texts) => texts.reduce((total, text) => total + Number(text), 0);
const heading = (page) => page.locator("h1").innerText();

test("the overview has true totals, charts that add up, top endpoints, visitors and recorders", async () => {
  const page = await open("/");
  const errors = count(({ status }) => status === 500);
  expect(await stat(page, "Requests")).toBe(String(traffic.length));
  expect(Number.parseFloat(await stat(page, "Error rate"))).toBeCloseTo((errors / traffic.length) * 100, 1);
  expect(sum(await cells(card(page, "Traffic"), "5xx"))).toBe(errors);
  expect(sum(await cells(card(page, "Traffic"), "1xx–3xx"))).toBe(count(({ status = 200 }) => status < 400));
  for (const name of ["Latency", "Error rate"])
    expect(await card(page, name).locator(".line").first().getAttribute("d")).toMatch(/^M\d/);
  expect((await cells(card(page, "Top endpoints"), "Requests"))[0]).toBe(
    String(count(({ route }) => route === "/products/:id")),
  );
  const people = new Set(
    traffic.filter(({ headers }) => !/bot/.test(headers["user-agent"])).map(({ peerAddress }) => peerAddress),
  );
  expect(await card(page, "Visitors").innerText()).toContain(`${people.size} visitors`);
  for (const [title, kind] of [
    ["Queries", "query"],
    ["Exceptions", "exception"],
    ["Mail", "mail"],
  ]) {
    expect(await page.locator(".tile", { hasText: title }).locator(".stat-value").innerText()).toBe(
      String(entriesOf(kind).length),
    );
  }

  const slot = card(page, "Traffic").locator(".slot").nth(12);
  const values = await card(page, "Traffic").locator("tbody tr").nth(12).locator("td").allTextContents();
  expect(await slot.locator(".tip").isVisible()).toBe(false);
  await slot.hover();
  expect(await slot.locator(".tip-title:visible, .tip-value:visible").allTextContents()).toEqual(values);
  await leading(page, () => slot.click());
  expect(await stat(page, "Requests")).toBe(String(sum(values.slice(1))));
});

describe("requests", () => {
  test.each([
    ["status:5xx", ({ status }) => status === 500],
    [
      "route:/products/:id duration:>50",
      ({ route, durationMs }) => route === "/products/:id" && durationMs > 50,
    ],
    ["label:product capture:1", ({ target }) => target === "/products/1"],
    ['tag:plan="free trial"', ({ tags }) => tags?.plan === "free trial"],
    ["user:4 method:get", ({ userId, method }) => userId === "4" && !method],
    ["duration:slow", ({ durationMs }) => durationMs >= 500],
    ["CAFÉ", ({ route }) => route === "/search"],
    ["has:mail", ({ status }) => status === 201],
  ])("the search %s finds what fits", async (q, fits) => {
    const text = await (await get(`/requests?${new URLSearchParams({ q })}`)).text();
    expect(text).toContain(` of ${count(fits)} requests`);
  });

  test("without JavaScript: search, sort, page both ways, resize, and filter by a tag", async () => {
    const page = await open("/requests", { javaScriptEnabled: false });
    const shown = async () =>
      Promise.all(
        (await page.locator(".request-line > a").all()).map(
          async (link) => /\w{32}/.exec(await link.getAttribute("href"))[0],
        ),
      );
    await page.getByRole("searchbox").fill("label:product");
    await leading(page, () => page.keyboard.press("Enter"));
    await follow(page, "Duration");
    const products = traffic.filter(({ route }) => route === "/products/:id");
    const slowest = products.toSorted((one, other) => other.durationMs - one.durationMs).map(idOf);
    for (const [link, at] of [
      ["Next", 1],
      ["Next", 2],
      ["Previous", 1],
      ["Previous", 0],
    ]) {
      await follow(page, link);
      expect(await shown()).toEqual(slowest.slice(at * PAGE_SIZE, (at + 1) * PAGE_SIZE));
    }
    await follow(page, "25");
    expect(await shown()).toEqual(slowest.slice(0, 25));
    await follow(page, "plan free trial");
    expect(await page.getByRole("searchbox").inputValue()).toBe('label:product tag:plan="free trial"');
    expect(await page.locator(".pager").innerText()).toContain(
      `of ${products.filter(({ tags }) => tags?.plan === "free trial").length} requests`,
    );
  });

  test("a notice counts new requests that fit the search, a slow one that began earlier too", async () => {
    const own = sandbox();
    await seedRequests(own, [{ status: 500 }]);
    const page = await newPage((await serve(own.config())).url);
    await page.goto("/requests?q=status:500");
    expect(await page.locator(".live a").isVisible()).toBe(false);
    await seedRequests(own, [
      { status: 500 },
      { status: 200 },
      { status: 500, timestamp: Date.now() - 60_000 },
    ]);
    await page.getByRole("link", { name: "Show 2 new requests" }).click();
    await page.getByText("of 3 requests").waitFor();
    expect(page.problems).toEqual([]);
  });
});

test("one request shows its waterfall, exception, logs, payload and user, and leads to the journey", async () => {
  const page = await open(`/requests/${idOf(failed)}?since=1m`);
  const steps = await page.locator("summary.step").allInnerTexts();
  const marked = (mark) => steps.filter((step) => step.includes(mark));
  expect(marked("repeated")).toEqual(Array(4).fill(expect.stringContaining(REVIEWS)));
  expect(marked("slow")).toEqual([expect.stringContaining(REPORT)]);
  const bar = page.locator("summary.step", { hasText: "payments.example.com" }).locator("rect");
  expect(Number.parseFloat(await bar.getAttribute("x"))).toBeCloseTo((200 / failed.durationMs) * 100, 1);
  expect(Number.parseFloat(await bar.getAttribute("width"))).toBeCloseTo((170 / failed.durationMs) * 100, 1);
  expect(await card(page, DECLINED).innerText()).toMatch(/the card was declined.*at charge/s);
  expect(await card(page, "Logs").innerText()).toMatch(/info\s+checkout started.*error\s+payment failed/s);
  expect(await card(page, "Request").innerText()).toMatch(
    /content-type\s+application\/json.*"coupon": "WINTER"/s,
  );
  expect(await card(page, "Response").locator("pre").innerText()).toBe("<h1>Thank you</h1>");
  expect(await page.locator(".person-name").innerText()).toBe(failed.tags.user_name);
  await follow(page, "Visitor’s journey");
  expect(await page.locator(".journey-request").count()).toBe(
    count(({ peerAddress }) => peerAddress === failed.peerAddress),
  );
});

test.each([
  ["Endpoints", ["POST /checkout", /POST \/checkout/], /POST \/checkout/],
  ["Endpoints", ["Unregistered", "GET /old-catalogue", /old-catalogue/], /404.*\/old-catalogue/s],
  ["Queries", ["N+1", REVIEWS, SHORT_ID], /POST \/checkout/],
  ["Exceptions", [DECLINED, SHORT_ID], /500.*POST \/checkout/s],
  ["Visitors", ["blog.example"], /GET \//],
  ["Mail", ["receipt", SHORT_ID], /201.*POST \/checkout/s],
])("%s leads by %j to an example request", async (section, links, request) => {
  const page = await open("/saved");
  await follow(page, section);
  for (const link of links) await follow(page, link, page.locator("main"));
  expect([page.url(), await heading(page)]).toEqual([
    expect.stringMatching(/requests\/\w{32}/),
    expect.stringMatching(request),
  ]);
});

test("range, zone, service and theme live in the address and carry across pages", async () => {
  const page = await open("/endpoints");
  await follow(page, "7d");
  await follow(page, "Dark");
  await page.getByText("All services · UTC").click();
  await page.getByLabel("Service").selectOption("blog");
  await page.getByLabel("Environment").selectOption("staging");
  await page.getByLabel("Time zone").fill("Asia/Tehran");
  await leading(page, () => page.getByRole("button", { name: "Apply" }).click());
  await follow(page, "Requests", page.getByRole("navigation", { name: "Sections" }));
  const state = { since: "7d", theme: "dark", service: "blog", environment: "staging", tz: "Asia/Tehran" };
  expect(Object.fromEntries(new URL(page.url()).searchParams)).toEqual(state);
  expect(await cells(page, "Request")).toEqual(["GET /post"]);
  expect(await page.locator("td time").getAttribute("datetime")).toMatch(/\+03:30$/);
  expect(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme)).toBe("dark");
});

describe("saved queries", () => {
  test("every one is listed and runs, or asks for what it needs", async () => {
    const list = await (await get("/saved")).text();
    for (const { name } of new Catalog().list()) {
      expect(list).toContain(`href="/saved/${name}"`);
      const response = await get(`/saved/${name}`);
      expect([name, response.status]).toEqual([name, name === "journey" ? 400 : 200]);
      expect(await response.text()).toContain("Download CSV");
    }
  });

  test("a user's own may have a parameter named like one of the inspector's", async () => {
    box.write("sql/mine.sql", "-- Mine.\nSELECT {size:UInt32} * 2 AS twice");
    const { url } = await serve(box.config({ queriesDir: `${box.cwd}/sql` }));
    expect(await (await fetch(`${url}saved/mine`)).text()).toContain('name="param.size"');
    expect(await (await fetch(`${url}saved/mine/csv?param.size=900&size=5`)).text()).toBe("twice\n1800\n");
  });

  test("the form binds parameters, the table sorts, and the download has all the rows", async () => {
    const page = await open("/saved/recent");
    await page.getByLabel("status", { exact: true }).fill("201");
    await page.getByLabel("limit", { exact: true }).fill("500");
    await leading(page, () => page.getByRole("button", { name: "Run" }).click());
    expect(await cells(page, "status")).toEqual(Array(PAGE_SIZE).fill("201"));
    await follow(page, "duration_ms");
    const paid = traffic.filter(({ status }) => status === 201);
    expect((await cells(page, "duration_ms"))[0]).toBe(
      `${Math.round(Math.max(...paid.map(({ durationMs }) => durationMs)))} ms`,
    );
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Download CSV").click(),
    ]);
    expect(download.suggestedFilename()).toBe("recent.csv");
    const ids = readFileSync(await download.path(), "utf8").match(/^\w{32}/gm);
    expect(ids.toSorted()).toEqual(paid.map(idOf).toSorted());
  });
});

test.each([
  ["/?since=soon", 400, "expected a duration"],
  ["/?tz=Mars", 400, "nknown time zone"],
  ["/?from=2026-02-30", 400, "expected a time"],
  ["/logs?tab=__proto__", 400, "expected one of all, warn, error"],
  ["/endpoints?sort=colour", 400, "expected one of endpoint"],
  ["/requests?size=9999", 400, "from 1 to 500"],
  ["/requests?q=status:soon", 400, "expected a status"],
  ["/requests?q=staus:500", 200, "Did you mean"],
  ["/requests?page=2&cursor=x", 400, "cursor"],
  ["/requests/%E0", 404, "no such request"],
  ["/visitors/journey?visitor=x", 400, "16 hexadecimal digits"],
  ["/endpoints/one", 400, "needs"],
  ["/saved/recent?limit=-1", 400, "expected a whole number"],
  ["/saved/nothing", 404, "no such saved query"],
  ["/?since=100y", 200, "Top endpoints"],
])("%s answers %i and explains", async (path, status, message) => {
  const response = await get(path);
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(message)]);
});

test("the overview of a first run counts what was not stored, and zooms in down to seconds", async () => {
  const own = sandbox();
  const minute = Math.floor(Date.now() / 60_000) * 60_000 - 120_000;
  await seedRequests(
    own,
    [5, 5, 41].map((second) => ({ timestamp: minute + second * 1000 })),
  );
  const query = `INSERT INTO loss_rows (timestamp, nonce, service, reason, requests)
    VALUES (now() - 60, 1, 'test-app', 'over_quota', 4), (now() - 60, 2, 'test-app', 'spool_full', 2)`;
  await (await own.store.server()).writer.command({ query });
  const page = await newPage((await serve(own.config())).url);
  await page.goto("/");
  expect(await page.locator(".notice").innerText()).toMatch(/^6 requests were not stored/);
  expect([await stat(page, "Requests"), await stat(page, "With those over quota")]).toEqual(["3", "7"]);
  await follow(page, "Zoom in on the requests");
  expect(await stat(page, "Requests")).toBe("3");
  await page.goto(`/?from=${new Date(minute).toISOString()}&to=${new Date(minute + 60_000).toISOString()}`);
  const perSecond = Array.from({ length: 60 }, (_, second) => ({ 5: "2", 41: "1" })[second] ?? "0");
  expect(await cells(card(page, "Traffic"), "1xx–3xx")).toEqual(perSecond);
});

test("an empty store says what to do on every page", async () => {
  const { url } = await serve(sandbox().config());
  const textOf = async (path) => (await fetch(url + path)).text();
  for (const path of ["", "requests"]) expect(await textOf(path)).toContain("--require reqhouse/register");
  for (const path of [
    "endpoints",
    "visitors",
    "queries",
    "exceptions",
    "logs",
    "cache",
    "calls",
    "recorders/view",
  ]) {
    expect(await textOf(path)).toMatch(/No [\w ]+ in this range<\/p><p>\w/);
  }
});

test("the keyboard reaches the content, the search, the filters and a step of the waterfall", async () => {
  const page = await open("/requests");
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const focused = () => page.locator(":focus-visible").innerText();
  await press("Tab");
  expect(await focused()).toBe("Skip to content");
  await press("Enter", ...Array(7).fill("Tab"), "Enter");
  expect(await page.getByLabel("Time zone").isVisible()).toBe(true);
  await press("Escape", "/");
  expect(await page.getByLabel("Time zone").isVisible()).toBe(false);
  await page.keyboard.type("status:500");
  await leading(page, () => press("Enter"));
  await press("/");
  for (let tabs = 0; tabs < 20 && !/^POST\s+\/checkout$/.test(await focused()); tabs++) await press("Tab");
  await leading(page, () => press("Enter"));
  await page.locator("summary.step").first().press("Enter");
  expect(await page.locator(".waterfall details[open]").innerText()).toMatch(/started after\s+5 ms/);
});

test.each([
  ["wide and light", { colorScheme: "light" }, "rgb(255, 255, 255)"],
  ["on a phone and dark", { ...PHONE, colorScheme: "dark" }, "rgb(22, 25, 34)"],
])("every kind of page, %s, fits, passes axe and loads only its own files", async (_, options, surface) => {
  const page = await open("/saved", options);
  const fetched = [];
  page.on("request", (request) => fetched.push(request.url()));
  const paths = [
    "/",
    "/requests",
    `/requests/${idOf(failed)}`,
    "/endpoints/one?endpoint=/checkout",
    "/queries",
    "/exceptions",
    "/logs",
    "/visitors",
    `/visitors/journey?user=${failed.userId}`,
    "/recorders/mail?tab=latest",
    "/saved",
    "/saved/sessions",
    "/requests?q=is:x",
    "/nothing",
  ];
  for (const path of paths) {
    await page.goto(path);
    expect([path, await overflows(page)]).toEqual([path, false]);
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate(() =>
      window.axe.run({ preload: false, resultTypes: ["violations"] }),
    );
    expect
      .soft(violations.map(({ id, nodes }) => `${path} ${id} ${nodes[0].html} ${nodes[0].failureSummary}`))
      .toEqual([]);
  }
  expect(await page.locator(".card").evaluate((card) => getComputedStyle(card).backgroundColor)).toBe(
    surface,
  );
  expect(fetched.filter((url) => !url.startsWith(inspector.url))).toEqual([]);
  expect(page.problems).toEqual([]);
});

test("a range that starts before 1970 holds all requests", async () => {
  expect(await (await get("/endpoints?since=100y&service=blog")).text()).toContain("/post");
});

test("a user's query with a built-in name serves its own page and breaks no other", async () => {
  box.write("mine/pages.sql", "-- Mine.\nSELECT 'of my own' AS answer");
  const { url } = await serve(box.config({ queriesDir: join(box.cwd, "mine") }));
  expect((await fetch(new URL("/visitors", url))).status).toBe(200);
  expect(await (await fetch(new URL("/saved/pages", url))).text()).toContain("of my own");
});

test("a path cannot turn the direction of writing", async () => {
  const own = sandbox();
  await seedRequests(own, [{ target: "/a%E2%80%AEb", responseType: "text/html", userId: "7" }]);
  const { url } = await serve(own.config());
  for (const path of ["/visitors", "/visitors/journey?user=7", "/saved/pages", "/saved/unregistered"]) {
    const html = await (await fetch(new URL(path, url))).text();
    expect([html.includes("/a%E2%80%AEb"), html.includes("\u202e")], path).toEqual([true, false]);
  }
});
