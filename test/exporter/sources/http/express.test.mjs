import { describe, expect, test } from "vitest";
import { fixtureApp, sandbox } from "../../../support/sandbox.mjs";
import { eventually } from "../../../support/wait.mjs";
import { expectRoutes } from "./routes.mjs";

const ROUTES = [
  ["/", 200, "/"],
  ["/users/7", 200, "/users/:id", { id: "7" }],
  ["/users/caf%C3%A9", 200, "/users/:id", { id: "café" }],
  ["POST /users/7", 404, ""],
  ["/missing", 404, ""],
  ["/gone/1", 404, "/gone/:id", { id: "1" }],
  ["/list/b/2", 200, "/list/b/:y", { y: "2" }],
  ["/pattern/12", 200, String.raw`/^\/pattern\/(\d+)$/`, { 0: "12" }],
  ["/skip/3", 200, "/skip/:second", { second: "3" }],
  ["/through/4", 404, ""],
  ["/prepared/5", 200, "/prepared/:id", { id: "5" }],
  ["/orgs/acme/repos", 200, "/orgs/:org/repos", { org: "acme" }],
  ["/orgs/repos/repos/orgs", 200, "/orgs/:org/repos/:repo", { org: "repos", repo: "orgs" }],
  ["/groups/9/repos/web", 200, "/groups/:group/repos/:repo", { group: "9", repo: "web" }],
  ["/v2/repos/web", 200, String.raw`/^\/v\d+/repos/:repo`, { repo: "web" }],
  ["/orgs/acme/nothing", 404, ""],
  ["/admin/reports/2024", 200, "/admin/reports/:year", { year: "2024" }],
  ["/orgs/a/repos/b/fail", 500, "/orgs/:org/repos/:repo/fail", { org: "a", repo: "b" }, "RangeError"],
  ["/next-error", 500, "/next-error", {}, "TypeError"],
  ["/not-found/6", 404, "/not-found/:id", { id: "6" }, "Error"],
  ["/unhandled/8", 500, "/unhandled/:id", { id: "8" }, "EvalError"],
];
const REJECTION = ["/reject", 500, "/reject", {}, "SyntaxError"];

describe.each([
  ["Express 5, CommonJS", "express.cjs", { EXPRESS: "express" }, [...ROUTES, REJECTION]],
  ["Express 4, CommonJS", "express.cjs", { EXPRESS: "express4" }, ROUTES],
  ["Express 5, ESM", "express.mjs", {}, [...ROUTES, REJECTION]],
  ["Express 4, ESM with --import", "express4.mjs", { NODE_OPTIONS: "--import reqhouse/register" }, ROUTES],
])("%s", (_name, file, env, routes) => {
  test("gives routes, parameters, errors and view time, and the same responses", async () => {
    const box = sandbox();
    const [app, bare] = await Promise.all([
      box.startApp(fixtureApp(`capture/${file}`), { env }),
      box.startApp(fixtureApp(`capture/${file}`), { env: { ...env, NODE_OPTIONS: "" } }),
    ]);
    await expectRoutes(box, app, routes, bare);

    expect((await app.send("/view")).text).toBe("<p>Hello view</p>\n");
    const [row] = await box.requests(1, "path = '/view'");
    expect(row.view_ms).toBeGreaterThanOrEqual(29);
    expect(row.view_ms).toBeLessThanOrEqual(row.duration_ms);
    await eventually(async () => {
      const views = await box.sql("SELECT name, duration_ms FROM entries WHERE kind = 'view'");
      expect(views).toEqual([{ name: "hello", duration_ms: row.view_ms }]);
    });
  });
});
