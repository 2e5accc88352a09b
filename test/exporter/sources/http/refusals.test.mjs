import { expect, test } from "vitest";
import { fixtureApp, sandbox } from "../../../support/sandbox.mjs";

const preflight = (method) => ({
  method: "OPTIONS",
  headers: { origin: "http://shop.example", "access-control-request-method": method },
});
const BAD_JSON = { method: "POST", headers: { "content-type": "application/json" }, body: "{" };

test.each([
  ["express", "/files/*rest"],
  ["express4", "/files/*"],
])("%s: what middleware answers counts under the route that it was meant for", async (EXPRESS, files) => {
  const cases = [
    ["/api/users/ann?tab=1", {}, 401, "/api/users/:name", { name: "ann" }],
    ["/api/users/bob", { method: "HEAD" }, 401, "/api/users/:name", { name: "bob" }],
    ["/api/users/cy", preflight("PUT"), 204, "/api/users/:id", { id: "cy" }],
    ["/api/orgs/acme/repos/web", {}, 401, "/api/orgs/:org/repos/:repo", { org: "acme", repo: "web" }],
    ["/api/orgs/acme", preflight("GET"), 204, "/api/orgs/:org", { org: "acme" }],
    ["/staff/orders/7", {}, 302, "/staff/orders/:order", { order: "7" }],
    ["/shops/north/items/pen", {}, 429, "/shops/:shop/items/:item", { shop: "north", item: "pen" }],
    ["/json/note", BAD_JSON, 400, "/json/:kind", { kind: "note" }],
    // The route itself refuses.
    ["/files/plan", {}, 403, files],
    // No route would have taken these, but for the catch-all.
    ["/api/nothing", {}, 401, "/api/nothing"],
    ["/api/users/%zz/x", {}, 401, "/api/users/%zz/x"],
    ["/public/logo", {}, 200, "/public/logo"],
    ["/about/7", {}, 200, "/about/:id"],
  ];
  const box = sandbox();
  const app = await box.startApp(fixtureApp("capture/express-guards.cjs"), { env: { EXPRESS } });
  for (const [target, options] of cases) await app.send(target, options);
  const rows = await box.requests(cases.length);
  for (const [target, , status, endpoint, params = expect.anything()] of cases)
    expect(rows.find(({ path }) => path === target.split("?")[0])).toMatchObject({
      status,
      endpoint,
      params,
    });
  expect(app.stderr).toBe("");
});
