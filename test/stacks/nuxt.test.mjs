import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { textOf } from "../package/manual.mjs";
import { sandbox } from "../support/sandbox.mjs";
import {
  COLONS,
  expectDevServer,
  expectFullStack,
  expecting,
  expectNoLaterRows,
  fullStackSuite,
  STATIC_FILE,
} from "./full-stack.mjs";
import { binOf } from "./stack.mjs";

const sandboxOf = fullStackSuite();
const HTML = { accept: "text/html" };

/** Runs the manual's commands that follow the build, and starts the app in a folder that has nothing else. */
async function expectCopiedAlone(box) {
  const recipe = /^## Deploy Nuxt[\s\S]*?```sh\n([\s\S]*?)```[\s\S]*?```sh\n([\s\S]*?)\n```/m.exec(
    textOf("docs/frameworks.md"),
  );
  const [build, ...steps] = recipe[1].trim().split("\n");
  expect(build).toBe("npx nuxt build");
  const tarball = join(
    inject("stacks"),
    readdirSync(inject("stacks")).find((name) => name.endsWith(".tgz")),
  );
  const script = steps.join("\n").replace(/\/path\/to\/\S+/, tarball);
  const env = { npm_config_prefer_offline: "true", npm_config_audit: "false" };
  const installed = await box.spawn("sh", ["-ec", script], { env }).exited;
  expect(installed.code, installed.stderr).toBe(0);

  const { DATABASE_URL, UPSTREAM_URL, HOST } = box.env;
  const server = sandbox({ embedded: true, node: box.node, env: { DATABASE_URL, UPSTREAM_URL, HOST } });
  for (const name of readdirSync(server.cwd)) rmSync(join(server.cwd, name), { recursive: true });
  cpSync(join(box.cwd, ".output"), server.cwd, { recursive: true, verbatimSymlinks: true });
  rmSync(join(box.cwd, ".output"), { recursive: true });

  const [program, ...words] = recipe[2].split(" ");
  expect(program).toBe("node");
  const app = await server.startApp(words[0], { args: words.slice(1), env: { NODE_OPTIONS: "" } });
  await app.send("/users/7");
  await app.send("/api/work/2");
  expect(await server.requests(2)).toMatchObject([
    { route: "/users/:id", status: 200, query_count: 1 },
    { route: "/api/work/:count", query_count: 2, call_count: 1, tags: { count: "2" } },
  ]);
  expect(await app.stop()).toMatchObject({ stderr: "" });
}

test("a Nuxt build records the routes and errors of pages and server routes, also when it is copied alone", async () => {
  const box = sandboxOf("nuxt");
  await expectFullStack(box, {
    build: {
      command: binOf("nuxt", "nuxt", "build", "--logLevel", "silent"),
      output: ".output",
      // They hold the time of the build.
      varyingFiles: [/^nitro\.json$/, /\/_nuxt\/builds\//],
    },
    start: ["node", ".output/server/index.mjs"],
    varies: [
      [/Build complete in .*\n.*/g, ""],
      // The list of public files has their times, in the order in which they happened to be read.
      [/^const assets = \{$[\s\S]*?^\};$/m, ""],
      [/^last-modified: .*/gi, ""],
    ],
    style: COLONS,
    cases: [
      STATIC_FILE,
      expecting("/tolerant", { route: "/tolerant", exception_type: "TypeError" }),
      // For a browser, Nuxt renders the error page in a second app.
      expecting(
        { path: "/broken/8", headers: HTML },
        { route: "/broken/:id", params: { id: "8" }, status: 500, exception_type: "RangeError" },
      ),
      expecting({ path: "/nowhere", headers: HTML }, { route: "", status: 404 }),
    ],
  });
  await expectCopiedAlone(box);
});

test("its dev server gives one row for each request, with its logs", async () => {
  const box = sandboxOf("nuxt");
  const app = await expectDevServer(box, binOf("nuxt", "nuxt", "dev"));
  // Vite answers this one, and the app's worker never sees it.
  await app.send("/_nuxt/@vite/client");
  expect(await box.requests(1, "path = '/_nuxt/@vite/client'")).toMatchObject([{ status: 200 }]);
  await expectNoLaterRows(box, app);
});
