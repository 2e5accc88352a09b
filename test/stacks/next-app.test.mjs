// One app on both versions: 15 builds it with webpack, and 16 with Turbopack.
import { once } from "node:events";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { blocks } from "../package/manual.mjs";
import { compareStack } from "../support/compare.mjs";
import { startMariadb } from "../support/databases.mjs";
import { run } from "../support/installs.mjs";
import { PRELOAD, ROOT, sandbox } from "../support/sandbox.mjs";
import { startRedis } from "../support/servers.mjs";
import { nextStack } from "./next.mjs";
import { ACTIONS, entriesOf, expectRows, PAGES, postActions, worked } from "./next-requests.mjs";
import { packagesOf, stackSandbox } from "./stack.mjs";

const NEXT = "node_modules/next/dist/bin/next";
/** Few enough for the first burst to warm them up. A route's heap grows for its first twenty requests or so. */
const REPEATED = [
  "/products/9?gate=refuse",
  "/products/3",
  "/products/broken",
  "/api/orders/2",
  "/api/edge/1",
];
const TWO_BUILDS_MS = 1_800_000;
const MIDDLEWARE = 'export { gate as middleware } from "./lib/gate";\n';
/** Each version builds its usual kind of middleware, and runs the other kind in development. */
const VERSIONS = [
  {
    version: 15,
    built: ["middleware.js", MIDDLEWARE],
    developed: ["middleware.js", `${MIDDLEWARE}export const config = { runtime: "nodejs" };\n`],
  },
  {
    version: 16,
    built: ["proxy.js", 'export { gate as proxy } from "./lib/gate";\n'],
    developed: ["middleware.js", MIDDLEWARE],
  },
];

const env = { NEXT_SERVER_ACTIONS_ENCRYPTION_KEY: Buffer.alloc(32).toString("base64") };
const upstream = createServer((_request, response) => response.end("in stock"));
let servers = [];
beforeAll(async () => {
  servers = await Promise.all([startMariadb(), startRedis()]);
  await once(upstream.listen(0, "127.0.0.1"), "listening");
  env.DATABASE_URL = servers[0].url;
  env.REDIS_URL = servers[1].url;
  env.UPSTREAM_URL = `http://127.0.0.1:${upstream.address().port}`;
});
afterAll(() => Promise.all([upstream, ...servers].map((server) => server.close())));

/** With all of its packages in its own folder, since standalone output mirrors the folders that it took them from. */
function project(version, middleware) {
  const box = stackSandbox("next-app", { packages: `next-${version}`, env });
  const common = ["reqhouse", "@opentelemetry"].map((name) => join(inject("stacks"), "node_modules", name));
  run(box.cwd, "cp", "-Rl", `${packagesOf(`next-${version}`)}/node_modules/.`, ...common, "node_modules");
  box.write(...middleware);
  return box;
}

async function expectActions(box, prefix = "") {
  const expected = Object.values(ACTIONS).map((action) => below(prefix, action));
  await expectRows(box, await box.requests(expected.length, "method = 'POST'"), expected);
}

function below(basePath, { route, ...row }) {
  return { ...row, ...(route && { route: basePath + route }), endpoint: basePath + row.endpoint };
}

async function compare(box) {
  const stack = nextStack();
  const { rows } = await compareStack(box, {
    ...stack,
    build: {
      ...stack.build,
      command: ["node", NEXT, "build"],
      // With webpack, an edge page's source map differs between builds whose code is the same.
      varyingFiles: [...stack.build.varyingFiles, /edge\/.*\.js\.map$/],
    },
    start: ["node", NEXT, "start", "--hostname", "127.0.0.1"],
    requests: Object.keys(PAGES).map((path) => ({ path, once: !REPEATED.includes(path) })),
    use: postActions,
  });
  await expectRows(box, rows, Object.values(PAGES));
  await expectActions(box);
  expect(await spansOf(box, rows, "/products/3")).toEqual(["render route (app) /products/[id]"]);
}

async function spansOf(box, rows, path) {
  const entries = await entriesOf(
    box,
    rows.find((row) => row.path === path),
  );
  return entries.filter(({ kind }) => kind === "span").map(({ name }) => name);
}

async function runBesideSdk(box) {
  const app = await box.startApp(NEXT, {
    args: ["start", "--hostname", "127.0.0.1"],
    env: { NODE_OPTIONS: `${PRELOAD} --require ./tracing.cjs`, NODE_PATH: join(ROOT, "node_modules") },
  });
  const expected = {
    "/products/3": PAGES["/products/3"],
    "/orders/2": PAGES["/orders/2"],
    "/api/items/cached/2": { call_count: 1 },
  };
  for (const path of Object.keys(expected)) await app.send(`${path}?traced`);
  const rows = await box.requests(3, "query = 'traced'");
  await expectRows(box, rows, Object.values(expected));
  const spans = await spansOf(box, rows, "/orders/2");
  expect(spans.filter((name) => !name.startsWith("middleware "))).toEqual([
    "getServerSideProps /orders/[id]",
    "render route (pages) /orders/[id]",
  ]);
  await app.stop();
}

async function deployStandalone(built) {
  const [prepare, start, ask] = blocks("sh")
    .filter(([file]) => file === "docs/nextjs.md")
    .map(([, script]) => script.trim())
    .slice(1);
  const sh = async (box, script, options) => {
    const { code, stdout, stderr } = await box.spawn("sh", ["-ec", script], options).exited;
    expect(code, stderr).toBe(0);
    return stdout;
  };
  const tarball = readdirSync(inject("stacks")).find((name) => name.endsWith(".tgz"));
  cpSync(join(inject("stacks"), tarball), join(built.cwd, tarball));
  await sh(built, prepare, { env: { npm_config_prefer_offline: "true", npm_config_audit: "false" } });

  const box = sandbox({
    embedded: true,
    env: { ...env, HOSTNAME: "127.0.0.1", NEXT_TELEMETRY_DISABLED: "1" },
  });
  rmSync(box.cwd, { recursive: true });
  run(built.cwd, "mv", ".next/standalone", box.cwd);
  const [, first, ...args] = start.split(" ");
  const app = await box.startApp(first, { args, env: { NODE_OPTIONS: "" } });
  for (const path of Object.keys(PAGES)) await app.send(path);
  await expectRows(box, await box.requests(Object.keys(PAGES).length), Object.values(PAGES));
  await postActions(app);
  await expectActions(box);

  // They share a pool of one connection, and one Redis client.
  const counts = Array.from({ length: 20 }, (_, index) => index + 1);
  const kinds = ["/products", "/api/items/work", "/orders", "/api/orders"];
  await Promise.all(counts.map((count) => app.send(`${kinds[count % kinds.length]}/${count}?together`)));
  const rows = await box.requests(counts.length, "query = 'together'");
  const countOf = ({ path }) => Number(path.split("/").at(-1));
  await expectRows(box, rows, rows.map(countOf).map(worked));

  expect(await sh(box, ask, { env: { npm_config_offline: "true" } })).toContain("/products/[id]");
  expect((await app.stop()).stderr).not.toMatch(/^reqhouse:/m);
}

describe.each(VERSIONS)("Next.js $version", ({ version, built, developed }) => {
  test(
    "is recorded without a change to the app, by next start and as standalone output",
    async () => {
      const box = project(version, built);
      await compare(box);
      await runBesideSdk(box);
      await deployStandalone(box);
    },
    TWO_BUILDS_MS,
  );

  test("next dev gives a request one row, below a base path and beside the app's own onRequestError", async () => {
    const box = project(version, developed);
    box.write(
      "instrumentation.js",
      'export const onRequestError = (error) => console.warn("heard:", error.message);\n',
    );
    const paths = [
      "/products/3",
      "/products/broken",
      "/products/streamed",
      "/products/1?gate=throw",
      "/offer?gate=rewrite",
      "/edge/broken",
    ];
    const app = await box.startApp(NEXT, {
      args: ["dev", "--hostname", "127.0.0.1"],
      env: { BASE_PATH: "/shop" },
    });
    // There is no manifest of routes yet, to give the parameters of a page that did not run.
    const expected = {
      ...PAGES,
      "/products/1?gate=throw": { ...PAGES["/products/1?gate=throw"], params: {} },
    };
    try {
      for (const path of paths) await app.send(`/shop${path}`);
      const rows = await box.requests(paths.length);
      await expectRows(
        box,
        rows,
        paths.map((path) => below("/shop", expected[path])),
      );
      await postActions(app, "/shop");
      await expectActions(box, "/shop");
    } finally {
      // The server is a child process, which would outlive a parent that is killed outright.
      await app.stop();
    }
    for (const what of ["page", "edge page", "action"])
      expect(app.stderr).toContain(`heard: the ${what} failed`);
  });
});
