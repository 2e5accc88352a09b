// Each framework's own CORS and view plugins.
import { expect, test } from "vitest";
import { compareStack } from "../support/compare.mjs";
import { stackSandbox } from "./stack.mjs";

/** What slow.cjs takes at least. */
const SLOW_MS = 30;
const preflight = (path, method) => ({
  path,
  method: "OPTIONS",
  headers: { origin: "http://shop.example", "access-control-request-method": method },
});
const REFUSED = [
  [preflight("/api/users/ann", "PUT"), 204, "/api/users/:name"],
  [preflight("/api/users/me", "GET"), 204, "/api/users/me"],
  [preflight("/api/nothing", "GET"), 204, ""],
  [{ path: "/api/users/bob", method: "PUT" }, 401, "/api/users/:name"],
];
const KOA_VIEWS = { "/page": "page", "/broken": "broken" };

test.each([
  [
    "fastify.cjs",
    {},
    { "/page": "page.ejs", "/again": "page.ejs", "/mail": "page.ejs", "/broken": "broken.ejs" },
  ],
  ["koa.cjs", {}, KOA_VIEWS],
  ["koa.cjs", { VIEWS: "koa-views" }, KOA_VIEWS],
  ["hono.mjs", {}, { "/page": "Page", "/again": "Later", "/broken": "Broken" }],
])("%s %j: refusals count under their route, and views are timed", async (file, env, views) => {
  const box = stackSandbox("middleware");
  const pages = [...Object.keys(views), "/plain"].map((path) => ({ path, once: path !== "/broken" }));
  const requests = [...REFUSED.map(([request]) => request), ...pages];
  const { rows } = await compareStack(box, { start: ["node", file], env, requests, burstSize: 150 });
  const rowOf = ({ path }) => rows.find((row) => row.path === path);

  expect(REFUSED.map(([request]) => [request, rowOf(request).status, rowOf(request).route])).toEqual(REFUSED);
  for (const page of pages) {
    const { id, view_ms, duration_ms } = rowOf(page);
    const isBroken = page.path === "/broken";
    const entries = await box.sql(
      `SELECT name, flags FROM entries WHERE kind = 'view' AND request_id = '${id}'`,
    );
    const name = views[page.path];
    expect(entries, page.path).toEqual(name ? [{ name, flags: isBroken ? ["failed"] : [] }] : []);
    if (!name) expect(view_ms).toBe(0);
    else if (!isBroken) expect(view_ms).toBeGreaterThanOrEqual(SLOW_MS);
    expect(view_ms).toBeLessThanOrEqual(duration_ms);
  }
});
