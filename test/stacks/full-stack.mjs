// The requests that every full-stack app answers, and the rows that they must leave.
import { once } from "node:events";
import { appendFileSync, cpSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect } from "vitest";
import { blocks } from "../package/manual.mjs";
import { compareStack } from "../support/compare.mjs";
import { startPostgres } from "../support/databases.mjs";
import { node24 } from "../support/installs.mjs";
import { eventually, freePort } from "../support/wait.mjs";
import { stackSandbox } from "./stack.mjs";

/** How a framework writes a parameter, and a wildcard that is called `path`. */
export const COLONS = { parameter: (name) => `:${name}`, rest: "**:path", restName: "path" };
export const BRACKETS = { parameter: (name) => `[${name}]`, rest: "[...path]", restName: "path" };

const NOTHING = { exception_type: "", query_count: 0, call_count: 0 };
const JSON_POST = { method: "POST", headers: { "content-type": "application/json" }, body: "{}" };
const AT_ONCE = 20;

/** A request, and what its row must hold. */
export const expecting = (request, row) => ({
  request: typeof request === "string" ? { path: request } : request,
  row: { status: 200, params: {}, ...NOTHING, ...row },
});
export const post = (path) => ({ ...JSON_POST, path });
export const STATIC_FILE = expecting("/robots.txt", { route: "" });

function commonCases({ parameter, rest, restName }) {
  const withId = (folder) => ({ route: `/${folder}/${parameter("id")}`, params: { id: "7" } });
  const work = { route: `/api/work/${parameter("count")}`, params: { count: "3" } };
  return [
    // First, as the very first request must have its route and its error too.
    expecting("/broken/7", { ...withId("broken"), status: 500, exception_type: "RangeError" }),
    expecting("/users/7", { ...withId("users"), query_count: 1 }),
    expecting("/blog/hello?page=2", { route: `/blog/${parameter("slug")}`, params: { slug: "hello" } }),
    expecting("/api/work/3", { ...work, query_count: 3, call_count: 1, tags: { count: "3" } }),
    expecting("/api/files/a/b.txt", { route: `/api/files/${rest}`, params: { [restName]: "a/b.txt" } }),
    expecting(post("/api/crash"), { route: "/api/crash", status: 500, exception_type: "TypeError" }),
    expecting("/away/7", { ...withId("away"), status: 302 }),
    expecting("/gone/7", { ...withId("gone"), status: 404 }),
    expecting("/no/such/page", { route: "", endpoint: "(unmatched)", status: 404 }),
  ];
}

/** Starts the database and the service that the apps call. Gives a maker of sandboxes that know them. */
export function fullStackSuite() {
  const upstream = createServer((_, response) => response.end("ok"));
  let postgres;
  beforeAll(async () => {
    await once(upstream.listen(0, "127.0.0.1"), "listening");
    postgres = await startPostgres();
  });
  afterAll(async () => {
    upstream.close().closeAllConnections();
    await postgres?.close();
  });
  return (name, { env, ...options } = {}) => {
    const services = {
      DATABASE_URL: postgres.url,
      UPSTREAM_URL: `http://127.0.0.1:${upstream.address().port}/`,
    };
    const box = stackSandbox(name, {
      ...options,
      node: node24(),
      env: { HOST: "127.0.0.1", ...services, ...env },
    });
    cpSync(join(import.meta.dirname, "full-stack/work.js"), join(box.cwd, "work.js"));
    return box;
  };
}

export function entriesOf(box, { id }, kind) {
  return eventually(async () => {
    const entries = await box.sql(`SELECT * FROM entries WHERE request_id = '${id}' AND kind = '${kind}'`);
    return entries.length > 0 && entries;
  });
}

/** Each of many requests at once, on a pool of one, has its own queries, call and line. */
async function sendAtOnce(app, query = "") {
  const paths = Array.from({ length: AT_ONCE }, (_, index) => `/api/work/${index + 1}?together${query}`);
  const answers = await Promise.all(paths.map((path) => app.send(path)));
  expect(answers.map(({ text }) => text)).toEqual(paths.map(() => "worked"));
}

async function expectOwnWork(box) {
  for (const row of await box.requests(AT_ONCE, "startsWith(query, 'together')")) {
    const count = row.path.split("/").at(-1);
    expect(row).toMatchObject({ query_count: Number(count), call_count: 1 });
    expect(await entriesOf(box, row, "log")).toMatchObject([{ message: `worked ${count}` }]);
  }
}

/**
 * The standing comparison, and then the rows. `cases` are the framework's own. `hasQueue` says that the app passes its
 * requests through `inPairs`.
 */
export async function expectFullStack(box, { style, cases: own = [], hasQueue, ...stack }) {
  const cases = [...commonCases(style), ...own];
  const { answers, rows } = await compareStack(box, {
    burstSize: 150,
    ...stack,
    requests: cases.map(({ request }) => request),
  });
  const rowOf = (path) => rows.find((row) => row.path === path);
  expect(answers[1].body).toContain("user 7");
  for (const { request, row } of cases) {
    const found = rowOf(request.path.split("?")[0]);
    expect.soft(found, request.path).toMatchObject(row);
    expect.soft(found.params, request.path).toEqual(row.params);
  }
  expect(await entriesOf(box, rowOf("/api/work/3"), "log")).toMatchObject([{ message: "worked 3" }]);
  const crash = {
    message: "boom",
    flags: ["unhandled"],
    data: { causes: expect.stringContaining("deeper") },
  };
  expect(await entriesOf(box, rowOf("/api/crash"), "exception")).toMatchObject([crash]);

  // Apart from the comparison, since these print in any order.
  const [, file, ...args] = stack.start;
  const app = await box.startApp(file, { args, env: { NODE_ENV: "production" } });
  await sendAtOnce(app, hasQueue ? "&pair" : "");
  await expectOwnWork(box);
  await app.stop();
}

/** `command` takes --port and --host. Gives the running server. */
export async function expectDevServer(box, [, file, ...args]) {
  const port = String(await freePort());
  const app = await box.startApp(file, {
    args: [...args, "--host", "127.0.0.1", "--port", port],
    env: { PORT: port },
  });
  await eventually(async () => expect((await app.send("/api/work/1")).text).toBe("worked"), 300_000);
  expect((await app.send("/users/7?page")).text).toContain("user 7");
  await sendAtOnce(app);
  await expectOwnWork(box);
  expect(await box.requests(1, "query = 'page'")).toMatchObject([{ status: 200, query_count: 1 }]);
  return app;
}

/** Stops the server, which hands over its last rows, and counts once more. */
export async function expectNoLaterRows(box, app) {
  const { stderr } = await app.stop();
  expect(stderr).not.toContain("reqhouse:");
  expect(await box.cli(["flush"])).toMatchObject({ code: 0 });
  await box.requests(AT_ONCE + 1, "query IN ('together', 'page')");
}

/** Appends the manual's lines for that file of the app. */
export function addManualLines(box, file) {
  const [, code] = blocks("js").find(([, text]) => text.startsWith(`// ${file}\n`));
  appendFileSync(join(box.cwd, file), code);
}

export async function expectNamedPage(box, { parameter }) {
  const page = { route: `/users/${parameter("id")}`, params: { id: "7" } };
  expect(await box.requests(1, "query = 'page'")).toMatchObject([page]);
}
