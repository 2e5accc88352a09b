import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { fixtureApp, sandbox } from "../../../support/sandbox.mjs";
import { expectRoutes } from "./routes.mjs";

const COMMON = [
  ["/users/caf%C3%A9", 200, "/users/:id", { id: "café" }],
  ["HEAD /users/7", 200, "/users/:id", { id: "7" }],
  ["/orgs/acme/repos/web", 200, "/orgs/:org/repos/:repo", { org: "acme", repo: "web" }],
  ["/orgs/a/repos/b/fail", 500, "/orgs/:org/repos/:repo/fail", { org: "a", repo: "b" }, "TypeError"],
  ["/throw", 500, "/throw", {}, "RangeError"],
  ["/missing", 404, ""],
  ["/orgs/acme/repos/web/missing", 404, ""],
  ["POST /users/7", 404, ""],
];
const PLAIN = [...COMMON, ["/gone/1", 404, "/gone/:id", { id: "1" }], ["/through/2", 404, ""]];
const FASTIFY = [...PLAIN, ["/private/3", 401, "/private/:id", { id: "3" }]];
// Their parameters are only read once the route runs.
const KOA_AND_HONO = [...PLAIN, ["/private/3", 401, "/private/:id"]];
const NEST = [
  ...COMMON,
  ["/gone/1", 404, "/gone/:id", { id: "1" }, "NotFoundException"],
  ["/private/3", 401, "/private/:id", { id: "3" }, "UnauthorizedException"],
];

test.each([
  ["fastify.cjs", {}, FASTIFY],
  ["fastify.mjs", {}, FASTIFY],
  ["koa.cjs", {}, KOA_AND_HONO],
  ["koa.mjs", {}, KOA_AND_HONO],
  ["hono.cjs", {}, KOA_AND_HONO],
  ["hono.mjs", {}, KOA_AND_HONO],
  ["hono.mjs", { HONO: "hono/tiny" }, KOA_AND_HONO],
  ["nest-express.cjs", {}, NEST],
  ["nest-fastify.mjs", {}, NEST],
])("%s %j gives routes, parameters and errors, and the same responses", async (file, env, routes) => {
  const box = sandbox();
  const [app, bare] = await Promise.all([
    box.startApp(fixtureApp(`capture/${file}`), { env }),
    box.startApp(fixtureApp(`capture/${file}`), { env: { ...env, NODE_OPTIONS: "" } }),
  ]);
  await expectRoutes(box, app, routes, bare);
});

const NESTED = ["/orgs/acme/repos/web", 200, "/orgs/:org/repos/:repo", { org: "acme", repo: "web" }];
const USER = ["/users/7", 200, "/users/:id", { id: "7" }];

test.each([
  ["express.mjs", [USER, NESTED, ["/next-error", 500, "/next-error", {}, "TypeError"]]],
  // A RegExp mount cannot be read back, and a guess would put a real id into the template.
  ["express4.mjs", [USER, NESTED, ["/v2/repos/web", 200, ""]]],
  ["fastify.cjs", [USER, NESTED]],
  ["koa.mjs", [["/users/7", 200, ""]]],
])("%s bundled into one file still gives rows", async (file, routes) => {
  const box = sandbox();
  const outfile = join(box.cwd, "bundle.cjs");
  const entryPoints = [fixtureApp(`capture/${file}`)];
  const { errors } = await build({ entryPoints, outfile, bundle: true, minify: true, platform: "node" });
  expect(errors).toEqual([]);
  await expectRoutes(box, await box.startApp(outfile), routes);
});
