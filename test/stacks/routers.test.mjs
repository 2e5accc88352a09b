import { expect, test } from "vitest";
import { compareStack } from "../support/compare.mjs";
import { node24 } from "../support/installs.mjs";
import { apiSandbox, expectEntries, inOrder, numbered, suiteServices } from "./api-support.mjs";

const services = suiteServices();
const PREFLIGHT = { origin: "http://shop.example", "access-control-request-method": "PUT" };
const CRASH = { message: "the order has no total", flags: ["unhandled"] };

/** Each request with its row, whose `route` is written with `:name`. The first ones come before their route ever ran. */
const CASES = [
  [
    { path: "/orders/7", method: "OPTIONS", headers: PREFLIGHT },
    { route: "/orders/:id", exception_type: "" },
  ],
  [
    { path: "/work/9?refused=1" },
    { route: "/work/:count", status: 401, params: { count: "9" }, query_count: 0 },
  ],
  [{ path: "/account/ann" }, { route: "/account/:name", status: 401 }],
  [
    { path: "/work/3", once: true },
    { route: "/work/:count", params: { count: "3" }, query_count: 3, call_count: 1 },
  ],
  [{ path: "/crash/5" }, { route: "/crash/:id", status: 500, exception_type: "TypeError" }],
  [{ path: "/reject" }, { route: "/reject", status: 500, exception_type: "TypeError" }],
  [{ path: "/gone" }, { route: "/gone", status: 410 }],
  [{ path: "/" }, { route: "/", status: 200, exception_type: "" }],
  [
    { path: "/orders/7", method: "PUT" },
    { route: "/orders/:id", status: 200, params: { id: "7" } },
  ],
  [{ path: "/shop/items/caf%C3%A9" }, { route: "/shop/items/:sku", status: 200 }],
  [
    { path: "/shop/items/tea", method: "HEAD" },
    { route: "/shop/items/:sku", params: { sku: "tea" } },
  ],
  [
    { path: "/reset/opensesame" },
    { route: "/reset/:token", path: expect.not.stringContaining("opensesame") },
  ],
  [{ path: "/nothing/here" }, { route: "", endpoint: "(unmatched)", status: 404, exception_type: "" }],
];

test.each([
  ["hapi", "hapi.mjs", { spell: (route) => route.replace(/:(\w+)/, "{$1}") }],
  ["AdonisJS", "adonis.mjs", { isNode24: true }],
  ["Elysia", "elysia.mjs", {}],
  ["Elysia as CommonJS, on Node.js 24", "elysia.cjs", { isNode24: true }],
])("%s behaves the same, and its rows are whole", async (_name, file, { spell = String, isNode24 }) => {
  const box = apiSandbox("routers", {
    env: { ...services, HOST: "127.0.0.1" },
    ...(isNode24 && { node: node24() }),
  });
  const queue = async (app) => {
    const answers = await Promise.all([1, 2, 4].map((count) => app.send(`/work/${count}?queued=1`)));
    return answers.map(({ text }) => text);
  };
  const compared = await compareStack(box, {
    start: ["node", file],
    requests: numbered(CASES.map(([request]) => request)),
    use: queue,
  });

  const rows = inOrder(compared.rows);
  expect(rows).toMatchObject(CASES.map(([, row]) => ({ ...row, route: spell(row.route) })));
  await expectEntries(box, rows[3], "log", [{ message: "worked 3" }]);
  for (const row of [rows[4], rows[5]])
    await expectEntries(box, row, "exception", [
      { ...CRASH, name: expect.stringMatching(/^TypeError at work\.cjs:/) },
    ]);

  const queued = await box.requests(3, "query = 'queued=1'");
  for (const row of queued) {
    const count = row.path.at(-1);
    expect(row).toMatchObject({ params: { count }, query_count: Number(count), call_count: 1 });
    await expectEntries(box, row, "log", [{ message: `worked ${count}` }]);
  }
});

test.each(["polka", "tinyhttp"])("setRoute names the routes of %s", async (ROUTER) => {
  const box = apiSandbox("routers", { env: { ...services, ROUTER } });
  const compared = await compareStack(box, {
    start: ["node", "named.mjs"],
    requests: numbered([
      { path: "/work/2", once: true },
      { path: "/crash/5" },
      { path: "/reset/opensesame" },
    ]),
  });
  expect(inOrder(compared.rows)).toMatchObject([
    { route: "/work/:count", params: { count: "2" }, query_count: 2, call_count: 1 },
    { route: "/crash/:id", status: 500, exception_type: "TypeError" },
    { route: "/reset/:token", path: expect.not.stringContaining("opensesame") },
  ]);
});

async function rowsOfNamed(ROUTER, paths) {
  const box = apiSandbox("routers", { env: { ...services, ROUTER } });
  const app = await box.startApp("named.mjs");
  for (const request of numbered(paths.map((path) => ({ path })))) await app.send(request.path, request);
  return { rows: inOrder(await box.requests(paths.length)), stderr: (await app.stop()).stderr };
}

test("setRoute reports a wrong template, and the request goes on", async () => {
  const { rows, stderr } = await rowsOfNamed("polka", ["/wrong/number", "/wrong/empty", "/wrong/params"]);
  expect(rows).toMatchObject([
    { status: 200, route: "" },
    { status: 200, route: "" },
    { status: 200, route: "/odd/:id", params: { list: "a/b" } },
  ]);
  expect(stderr).toMatch(/^reqhouse: .*setRoute\(\) needs a template such as "\/users\/:id"\n$/);
});

test("setRoute overrules a framework's route, before and after it is matched", async () => {
  const { rows } = await rowsOfNamed("hapi", ["/early", "/late", "/other"]);
  expect(rows.map(({ route, params }) => [route, params])).toEqual([
    ["/named/early", {}],
    ["/named/:when", { when: "late" }],
    ["/{page}", { page: "other" }],
  ]);
});
