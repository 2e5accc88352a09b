// Recorded text stays text.
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { serveInspector } from "../../../dist/dashboards/inspector/serve.js";

import { BROWSER } from "../../support/http.mjs";
import { suiteSandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { entry } from "./shop.mjs";
import { follow, overflows, PHONE, suiteBrowser } from "./support.mjs";

const box = suiteSandbox();
const newPage = suiteBrowser();
const timestamp = Date.now() - 60_000;
const idOf = (nonce) => timestamp.toString(16).padStart(16, "0") + nonce.repeat(16);

/** Breaks out of text, attributes and titles, and is too long for a phone. */
const planted = (field) => `${field}"'></title><img/data-planted src=x onerror=alert(1)>${"w".repeat(30)}`;
const map = (field) => ({ [planted(`${field}Name`)]: planted(`${field}Value`) });
const KINDS = ["query", "cache", "call", "view", "measure", "exception", "log", "mail"];

const hostile = {
  timestamp,
  nonce: "1".repeat(16),
  service: planted("service"),
  environment: planted("environment"),
  release: planted("release"),
  method: "<I>",
  target: `/${planted("path")}?utm_source=${encodeURIComponent(planted("trait"))}&${planted("query")}`,
  route: `/${planted("route")}`,
  params: map("param"),
  responseType: "text/<i/data-planted>",
  userId: planted("user"),
  exceptionType: planted("exceptionType"),
  headers: {
    "user-agent": `${BROWSER} ${planted("agent")}`,
    "accept-language": planted("language"),
    "content-type": planted("contentType"),
    host: planted("host"),
    referer: `javascript:alert(1)//${planted("referrer")}`,
  },
  tags: {
    ...map("tag"),
    user_name: planted("userName"),
    user_email: planted("email"),
    user_avatar_url: "javascript:alert(1)",
  },
  entries: KINDS.map((kind, at) =>
    entry(kind, planted(`${kind}Name`), at, 1, {
      message: planted(`${kind}Message`),
      flags: ["slow", "n_plus_one", planted("flag")],
      data: { ...map("data"), stack: planted("stack"), causes: planted("causes") },
      tags: map("entryTag"),
    }),
  ),
  events: [{ name: planted("event"), props: map("prop") }],
  visits: [{ resourceType: planted("resource"), resourceId: planted("resourceId"), fields: map("field") }],
  payload: {
    request_headers: map("requestHeader"),
    response_headers: { ...map("responseHeader"), "content-type": "text/html" },
    parameters: map("parameter"),
    request_body: planted("requestBody"),
    response_body: `<html><script data-planted>alert(1)</script>${planted("responseBody")}</html>`,
    flags: [],
  },
};
let inspector;

beforeAll(async () => {
  const formulas = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1"].map((userId) => ({
    userId,
    target: "/formula",
  }));
  const unrouted = {
    target: `/${planted("unrouted")}`,
    status: 404,
    headers: { "user-agent": planted("bot") },
  };
  const labels = [{ match: "^/(path.*)\\?", label: planted("label") }];
  await seedRequests(box, [hostile, unrouted, ...formulas], {
    labels,
    recorders: { queries: { values: true } },
  });
  inspector = await serveInspector(box.config(), { port: 0 });
});
afterAll(() => inspector.close());

test("every planted field of a request is shown as the text that it is", async () => {
  const page = await newPage(inspector.url);
  const response = await page.goto(`/requests/${idOf("1")}`);
  const policy = response.headers()["content-security-policy"];
  expect(policy).toMatch(/default-src 'none'; script-src 'self'; style-src 'self'/);
  expect(policy).not.toContain("unsafe");
  const text = await page.locator("main").textContent();
  const fields = `service environment release path query trait route paramValue label exceptionType agent language referrer
    tagName tagValue userName email queryName queryMessage logMessage mailName dataValue entryTagValue stack causes
    requestHeaderValue responseHeaderValue parameterValue requestBody responseBody event propValue`;
  expect(fields.split(/\s+/).filter((field) => !text.includes(planted(field)))).toEqual([]);
  expect(await page.locator(".avatar img").count()).toBe(0);
  await follow(page, /^tagName/);
  expect(await page.locator(".pager").innerText()).toContain("of 1 request");
});

test("no page makes an element, script or outside link of it, or grows wider than a phone", async () => {
  const page = await newPage(inspector.url, PHONE);
  const given = (path, params) => `${path}?${new URLSearchParams(params)}`;
  const paths = [
    ...["/", "/requests", `/requests/${idOf("1")}`, "/visitors", "/exceptions", "/logs", "/cache", "/calls"],
    ...["all", "labels", "unregistered"].map((tab) => `/endpoints?tab=${tab}`),
    ...["/queries", "/queries?tab=repeated", "/recorders/mail", "/recorders/mail?tab=latest"],
    given("/endpoints/one", { endpoint: hostile.route }),
    given("/exceptions/one", { name: planted("exceptionName") }),
    given("/recorders/query", { name: planted("queryName") }),
    given("/visitors/journey", { user: hostile.userId }),
    given("/saved/request", { id: idOf("1") }),
    given("/requests", {
      q: planted("search"),
      service: hostile.service,
      theme: planted("theme"),
      [planted("key")]: "1",
    }),
    given("/logs", { since: planted("since"), tz: planted("zone") }),
    `/recorders/${encodeURIComponent(planted("kind"))}`,
  ];
  for (const path of paths) {
    await page.goto(path);
    expect(await page.locator("main").textContent(), path).toContain("<img");
    const made =
      "[data-planted], [onerror], [style], main script, [href]:not([href^='/'], [href='#main']), [href^='//']";
    expect.soft([path, await page.locator(made).count(), await overflows(page)]).toEqual([path, 0, false]);
  }
  expect(page.problems).toEqual([]);
});

test("the results of saved queries hold it escaped", async () => {
  for (const name of ["recent", "entries", "payload", "sessions", "campaigns"]) {
    const html = await (await fetch(`${inspector.url}saved/${name}?id=${idOf("1")}`)).text();
    expect(html, name).toContain("&lt;img/data-planted");
    expect(html, name).not.toMatch(/<(img\/|i\/|script )data-planted/);
  }
});

test("no cell of a download starts like a formula", async () => {
  const csv = await (await fetch(`${inspector.url}saved/recent/csv?path=/formula`)).text();
  for (const cell of [",'=1+1,", ",'+1,", ",'-1+1,", ",'@SUM(A1),"]) expect(csv).toContain(cell);
  expect(csv).not.toMatch(/(^|,)"?[=+\-@\t]/m);
});

test("an avatar is fetched without a referrer, and one that fails gives way to initials", async () => {
  const asked = [];
  const pictures = createServer((request, response) => {
    asked.push([request.url, request.headers.referer]);
    response.writeHead(request.url === "/good" ? 200 : 404, { "content-type": "image/svg+xml" });
    response.end(
      request.url === "/good" ? '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>' : "",
    );
  });
  await once(pictures.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => pictures.close().closeAllConnections());
  const user = (digit, path) => ({
    timestamp,
    nonce: digit.repeat(16),
    tags: { user_name: "test user", user_avatar_url: `http://127.0.0.1:${pictures.address().port}${path}` },
  });
  await seedRequests(box, [user("2", "/good"), user("3", "/gone")]);
  const page = await newPage(inspector.url);
  await page.goto(`/requests/${idOf("2")}`);
  expect(await page.locator(".avatar img").evaluate((image) => image.naturalWidth)).toBe(9);
  await page.goto(`/requests/${idOf("3")}`);
  await page.locator(".avatar img").waitFor({ state: "detached" });
  expect(await page.locator(".avatar").innerText()).toBe("TU");
  expect(asked).toEqual([
    ["/good", undefined],
    ["/gone", undefined],
  ]);
  expect(page.problems).toEqual([]);
});
