// The main job as a new user does it, outside this checkout, on apps that we did not write.
import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cleanEnvironment, ROOT, sandbox } from "../support/sandbox.mjs";
import { freePort } from "../support/wait.mjs";

const INSTALL_TIMEOUT_MS = 900_000;
const scratch = mkdtempSync(join(tmpdir(), "reqhouse-package-"));
const source = join(scratch, "source");
const run = (cwd, command, ...args) => promisify(execFile)(command, args, { cwd, env: cleanEnvironment() });

beforeAll(async () => {
  // Packing rebuilds dist/, which the other tests are using, so it happens in a copy.
  cpSync(ROOT, source, {
    recursive: true,
    filter: (path) =>
      !["node_modules", "dist", "grafana", ".git", ".reqhouse"].includes(relative(ROOT, path)),
  });
  await run(source, "git", "init", "--quiet");
  await run(source, "git", "add", ".");
  await run(
    source,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--quiet",
    "-m",
    "Copy",
  );
  symlinkSync(join(ROOT, "node_modules"), join(source, "node_modules"));
  await run(source, "npm", "pack", "--pack-destination", scratch);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function projectWith(...packages) {
  const box = sandbox({
    embedded: true,
    env: { OTEL_SERVICE_NAME: undefined, OTEL_RESOURCE_ATTRIBUTES: undefined },
  });
  rmSync(join(box.cwd, "node_modules"), { recursive: true });
  await run(box.cwd, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...packages);
  const ask = async (...args) =>
    JSON.parse((await run(box.cwd, "npx", "--no", "reqhouse", ...args, "--format", "json")).stdout);
  return { box, ask };
}

const totals = (rows) =>
  rows.map(({ method, endpoint, requests }) => `${method} ${endpoint} ${requests}`).sort();

async function browseHttpServer({ box, ask }) {
  box.write("public/index.html", "<h1>Hello</h1>");
  const app = await box.startApp("node_modules/http-server/bin/http-server", {
    args: ["--silent", "-a", "127.0.0.1"],
  });
  const paths = Array.from({ length: 60 }, (_, n) => (n % 3 === 0 ? `/missing-${n}` : `/index.html?n=${n}`));
  for (const path of paths) await app.send(path);
  expect((await app.stop()).stderr).not.toContain("reqhouse");

  const rows = await ask(
    "sql",
    "SELECT concat(path, if(query = '', '', '?'), query) AS target, service FROM requests",
  );
  expect(rows.map(({ target }) => target).sort()).toEqual(paths.sort());
  expect(rows[0].service).toBe("test-app");
  expect(totals(await ask("query", "endpoints"))).toEqual(["GET (unmatched) 20", "GET /index.html 40"]);
}

test("from the packed tarball", { timeout: INSTALL_TIMEOUT_MS }, async () => {
  const tarball = join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith(".tgz")),
  );
  const project = await projectWith(tarball, "http-server@14", "json-server@0.17");
  const { box, ask } = project;
  await browseHttpServer(project);

  box.write("db.json", JSON.stringify({ posts: [{ id: 1 }, { id: 2 }] }));
  const PORT = String(await freePort());
  const env = { PORT, OTEL_SERVICE_NAME: "api" };
  const args = ["db.json", "--quiet", "--host", "127.0.0.1", "--port", PORT];
  const api = await box.startApp("node_modules/json-server/lib/cli/bin.js", { args, env });
  for (const path of ["/posts/1", "/posts/2", "/posts/2", "/posts"])
    expect((await api.send(path)).status).toBe(200);
  await api.stop();
  expect(totals(await ask("query", "endpoints", "--service", "api"))).toEqual([
    "GET /posts 1",
    "GET /posts/:id 3",
  ]);

  box.write(
    "check.mts",
    'import { defineConfig, tag } from "reqhouse";\ntag({ a: 1 });\n// @ts-expect-error\ndefineConfig({ lables: [] });\n',
  );
  const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
  await run(
    box.cwd,
    join(ROOT, "node_modules/.bin/tsc"),
    "--noEmit",
    "--strict",
    "--module",
    "node20",
    ...types,
    "check.mts",
  ).catch(({ stdout }) => expect.fail(stdout));
  await run(box.cwd, "npx", "--no", "reqhouse", "grafana", "--out", "grafana-files");
  expect(
    readdirSync(join(box.cwd, "grafana-files"), { recursive: true }).filter((name) => name.endsWith(".json")),
  ).toHaveLength(5);
});

test("from a git URL", { timeout: INSTALL_TIMEOUT_MS }, async () => {
  await browseHttpServer(await projectWith(`git+file://${source}`, "http-server@14"));
});

test("the lock file names no registry, and runtime dependencies have permissive licences", () => {
  const packages = Object.entries(JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8")).packages);
  expect(packages.filter(([, { resolved }]) => resolved)).toEqual([]);
  const permissive = /^(MIT|ISC|Apache-2\.0|BSD-\d-Clause|Unlicense|0BSD)$/;
  expect(
    packages.filter(([, { dev, license }]) => !dev && !permissive.test(license)).map(([name]) => name),
  ).toEqual([]);
});
