// Runtimes and drivers that are not recorded must say so.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { declare, doctor, serverWith } from "../support/doctor.mjs";
import { fixtureApp, ROOT } from "../support/sandbox.mjs";
import { packagesOf, stackSandbox } from "./stack.mjs";

const program = (path) => join(packagesOf("unsupported"), "node_modules", path);
const subjects = (stderr) =>
  [...stderr.matchAll(/^reqhouse: (.*) is (?:not supported|bundled)/gm)].map(([, subject]) => subject).sort();

/** Serves one request, and gives what the app's lines are about and which gaps it reports. */
async function runOnce(box, file, env) {
  const app = await box.startApp(file, { env });
  expect((await app.send("/")).text).toBe("ok");
  const [row] = await box.requests(1);
  const { stderr } = await app.stop();
  const [{ query_gaps }] = await box.sql("SELECT query_gaps FROM process_rows");
  return { row, stderr, lines: subjects(stderr), gaps: query_gaps.sort() };
}

function bundle(box, file) {
  const outfile = join(box.cwd, "bundle.cjs");
  const options = { bundle: true, minify: true, platform: "node", logLevel: "silent" };
  buildSync({ ...options, entryPoints: [file], outfile, nodePaths: [join(ROOT, "node_modules")] });
  return outfile;
}

test.each([
  ["Bun", "@oven/bun-linux-x64/bin/bun", ["--preload", "reqhouse/register"], ""],
  [
    "Deno",
    "@deno/linux-x64-glibc/deno",
    ["run", "-A"],
    "--require ../../node_modules/reqhouse/dist/register.js",
  ],
])("%s gets one line, and the app runs", async (name, path, [first, ...flags], NODE_OPTIONS) => {
  const box = stackSandbox("unsupported", { embedded: true });
  box.write("app.mjs", serverWith());
  const env = { NODE_OPTIONS, DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(box.cwd, ".deno") };
  const app = await box.startApp(first, { node: program(path), args: [...flags, "app.mjs"], env });
  expect((await app.send("/")).text).toBe("ok");
  expect((await app.stop()).stderr).toBe(
    `reqhouse: ${name} is not supported, so nothing is recorded; start the app with node\n`,
  );
  expect(existsSync(box.dir)).toBe(false);
});

test("Bun ignores NODE_OPTIONS, which doctor says", async () => {
  const box = stackSandbox("unsupported", { embedded: true });
  const app = await box.startApp(box.write("app.mjs", serverWith()), {
    node: program("@oven/bun-linux-x64/bin/bun"),
  });
  await app.send("/");
  expect((await app.stop()).stderr).toBe("");
  expect((await doctor(box)).todo.at(-1).detail).toContain("Bun ignores NODE_OPTIONS");
});

test.each([
  ["app.cjs", (name) => `require("${name}");`],
  ["app.mjs", (name) => `import "${name}";`],
])("each driver that %s loads gets one line, and doctor has a fix for it", async (file, load) => {
  const box = stackSandbox("unsupported");
  const plain = [
    "@neondatabase/serverless",
    "@planetscale/database",
    "cassandra-driver",
    "mssql",
    "neo4j-driver",
    "oracledb",
  ];
  const source = [...plain, "pg", "@prisma/client/runtime/library"].map(load).join("");
  const { lines, gaps } = await runOnce(box, box.write(file, serverWith(source)));
  expect(lines).toEqual([...plain, "Prisma's Rust engine", "pg 7.18.2"].sort());
  expect(gaps).toEqual([...plain, "Prisma's Rust engine", "pg"].sort());
  expect((await doctor(box)).todo.map(({ name }) => name).sort()).toEqual(gaps);
});

test("drivers that are only installed get none", async () => {
  const box = stackSandbox("unsupported");
  expect(await runOnce(box, box.write("app.mjs", serverWith()))).toMatchObject({ stderr: "", gaps: [] });
});

test("with the line that doctor prints for tedious, its queries are recorded", async () => {
  const box = stackSandbox("unsupported");
  declare(box, { mssql: "12" });
  const { fix } = (await doctor(box)).named("mssql");
  const setUp = `${/new \(require.*/.exec(fix)[0]} const { Connection, Request } = require("tedious");`;
  // It is never connected, so the query fails.
  const query = `await new Promise((done) => new Connection({ server: "127.0.0.1" }).execSql(new Request("SELECT 1", done)))`;
  const run = await runOnce(box, box.write("app.cjs", serverWith(setUp, query)));
  expect(run).toMatchObject({ stderr: "", gaps: [], row: { query_count: 1 } });
});

test("a minified bundle shows its drivers by their source, or by their calls", async () => {
  const box = stackSandbox("unsupported");
  const server = await box.startApp(fixtureApp("plain.cjs"), { env: { NODE_OPTIONS: "" } });
  const url = `http://127.0.0.1:${server.port}`;
  const setUp = `require("tedious"); require("neo4j-driver"); require("mongodb");
    const { neon, neonConfig } = require("@neondatabase/serverless");
    neonConfig.fetchEndpoint = "${url}/sql";`;
  const queries = `await Promise.allSettled([
    neon("postgres://me:secret@127.0.0.1/shop").query("SELECT 1"),
    require("@planetscale/database").connect({ url: "${url.replace("//", "//me:secret@")}" }).execute("SELECT 1"),
  ])`;
  const { lines, gaps } = await runOnce(box, bundle(box, box.write("app.cjs", serverWith(setUp, queries))));
  expect(lines).toEqual([
    "@neondatabase/serverless",
    "@planetscale/database",
    "mongodb",
    "neo4j-driver",
    "tedious",
  ]);
  expect(gaps).toEqual(lines);
});
