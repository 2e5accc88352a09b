import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { batchName } from "../../dist/exporter/deliver/batch/batch-format.js";
import { makeBatch, numbered, sendMany, storeDown } from "../support/delivery.mjs";
import { declare, doctor, serverWith, standIn } from "../support/doctor.mjs";
import { fixtureApp, ROOT, sandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";
import { freePort } from "../support/wait.mjs";

const PLAIN = fixtureApp("plain.cjs");
const START = 'NODE_OPTIONS="--require reqhouse/register"';
const versionOf = (name) =>
  JSON.parse(readFileSync(join(ROOT, "node_modules", name, "package.json"))).version;

function install(box, ...names) {
  for (const name of names)
    symlinkSync(join(ROOT, "node_modules", name), join(box.cwd, "node_modules", name));
  return Object.fromEntries(names.map((name) => [name, "*"]));
}

async function record(box, file, count, options) {
  const [{ before }] = await box.sql("SELECT toUInt32(count()) AS before FROM requests");
  const app = await box.startApp(file);
  await sendMany(app, count, undefined, options);
  await box.requests(before + count);
  return app.stop();
}

test("a project that has never recorded gets its start line and no store, and is healthy once that is run", async () => {
  const box = sandbox({ embedded: true });
  declare(box, install(box, "express", "pg", "pino"), { scripts: { start: "node app.cjs" } });
  box.write(
    "app.cjs",
    `require("pg"); require("pino")();
    require("express")().get("/n/:n", (_, response) => response.end()).listen(process.env.PORT, "127.0.0.1");`,
  );
  const before = await doctor(box);
  expect(before.todo).toMatchObject([
    { detail: expect.stringContaining("no process has ever recorded"), fix: `${START} npm start` },
  ]);
  expect(existsSync(box.dir)).toBe(false);
  const text = await box.cli(["doctor"]);
  expect(text.stdout).toContain(`Fix: ${START} npm start\n`);
  expect(text.stdout).toMatch(/^ +driver +recorded +pg 8\.[\s\S]*\n1 thing needs doing\.\n$/m);

  expect((await record(box, "app.cjs", 2)).stderr).toBe("");
  const { findings, todo } = await doctor(box);
  expect(todo).toEqual([]);
  expect(findings.filter(({ status }) => status === "recorded")).toMatchObject([
    { area: "runtime", name: "Node.js", version: process.versions.node },
    { area: "framework", name: "express", version: versionOf("express") },
    { area: "driver", name: "pg", version: versionOf("pg") },
    { area: "logger", name: "pino", version: versionOf("pino") },
    { area: "logger", name: "console" },
  ]);
});

test("another machine learns what the processes miss, until a restart has mended it", async () => {
  const box = sandbox();
  standIn(box, "sqlite3", "5.1.7");
  await record(box, box.write("app.cjs", serverWith('require("sqlite3");')), 1);

  const elsewhere = sandbox({ env: { REQHOUSE_CLICKHOUSE_URL: box.url, OTEL_SERVICE_NAME: "other" } });
  expect((await doctor(elsewhere)).todo).toMatchObject([{ detail: expect.stringContaining("has test-app") }]);
  const ask = () => doctor(elsewhere, {}, ["--service", "test-app"]);
  expect((await ask()).todo).toMatchObject([
    { service: "test-app", area: "driver", name: "sqlite3", version: "5.1.7", status: "not recorded" },
  ]);
  await record(box, PLAIN, 1);
  expect((await ask()).todo).toEqual([]);
  expect(existsSync(elsewhere.dir)).toBe(false);
});

test("a bundled Koa has no routes, until the app names them", async () => {
  const box = sandbox();
  declare(box, install(box, "koa"));
  const bundled = (line) => {
    const contents = `new (require("koa"))().use((context) => { ${line}; context.body = "ok"; }).listen(process.env.PORT, "127.0.0.1");`;
    const outfile = join(box.cwd, "bundle.cjs");
    buildSync({
      stdin: { contents, resolveDir: box.cwd },
      outfile,
      bundle: true,
      platform: "node",
      external: ["reqhouse"],
    });
    return outfile;
  };
  await record(box, bundled(""), 1);
  expect((await doctor(box)).todo).toMatchObject([{ name: "koa", fix: expect.stringContaining("setRoute") }]);
  await record(box, bundled('require("reqhouse").setRoute("/n/:n", {})'), 1);
  expect((await doctor(box)).todo).toEqual([]);
});

test("it makes no database on a server", async () => {
  const box = sandbox();
  expect((await doctor(box)).todo).toMatchObject([{ area: "recording" }]);
  expect(await sandbox().sql(`SELECT 1 FROM system.databases WHERE name = '${box.database}'`)).toEqual([]);
});

test("with ClickHouse down it says so, and reads the reports from the spool", async () => {
  const box = sandbox({ env: await storeDown() });
  standIn(box, "sqlite3", "5.1.7");
  const app = await box.startApp(box.write("app.cjs", serverWith('require("sqlite3");')));
  await sendMany(app, 2);
  await app.stop();
  const { findings, todo } = await doctor(box);
  expect(todo).toMatchObject([
    { name: "sqlite3" },
    { area: "store", detail: expect.stringContaining("cannot reach ClickHouse") },
  ]);
  expect(findings).toContainEqual(expect.objectContaining({ detail: expect.stringMatching(/^2 request/) }));
  expect(JSON.stringify(findings)).not.toContain("hunter2");
});

test("with a broken config it names the mistake, and still lists the libraries", async () => {
  const box = sandbox({ embedded: true, config: { retension: "7d" }, env: { REQHOUSE_DISABLED: "1" } });
  declare(box, install(box, "pg"));
  const { todo, named } = await doctor(box);
  expect(todo).toMatchObject([
    { fix: "unset REQHOUSE_DISABLED" },
    { area: "config", fix: expect.stringContaining('Did you mean "retention"?') },
  ]);
  expect(named("pg").status).toBe("recorded");
});

test("batches that are stuck or set aside get the line that delivers them, and stay where they are", async () => {
  const box = sandbox();
  await seedRequests(box, [{}]);
  const [stuck, refused] = [makeBatch(box, numbered(2)), makeBatch(box, numbered(3))];
  box.write(
    `.reqhouse/spool/${batchName({ ...stuck.label, sealedAt: Date.now() - 60_000 })}.batch`,
    stuck.bytes,
  );
  box.write(`.reqhouse/rejected/${batchName(refused.label)}.batch`, refused.bytes);
  expect((await doctor(box)).todo.map(({ fix }) => fix)).toEqual([
    "npx reqhouse flush",
    "mv .reqhouse/rejected/*.batch .reqhouse/spool/ && npx reqhouse flush",
  ]);
  expect(readdirSync(join(box.dir, "spool"))).toHaveLength(1);
});

test("a spool that cannot be written, and a Redis that is down", async () => {
  const env = {
    REQHOUSE_DIR: "package.json/data",
    REQHOUSE_REDIS_URL: `redis://127.0.0.1:${await freePort()}`,
  };
  const { todo } = await doctor(sandbox({ env }));
  expect(todo.filter(({ area }) => area === "spool")).toMatchObject([
    { detail: expect.stringContaining("is not a directory") },
    { detail: expect.stringContaining("ECONNREFUSED") },
  ]);
});

describe("a proxy", () => {
  const from = (chain) => ({ headers: { "x-forwarded-for": chain } });

  test.each([
    ["that is not trusted", { trustProxy: false }, "198.51.100.7", "127.0.0.1", 1],
    ["before the trusted one", {}, "198.51.100.7, 203.0.113.9", "203.0.113.9", 2],
  ])("%s is found, and the line mends it", async (_, config, chain, shared, hops) => {
    const box = sandbox({ config });
    await record(box, PLAIN, 3, from(chain));
    expect((await doctor(box)).todo).toMatchObject([
      { area: "proxy", detail: expect.stringContaining(shared), fix: `in the config: trustProxy: ${hops}` },
    ]);
    box.configure({ trustProxy: hops });
    await record(box, PLAIN, 2, from(chain));
    await box.requests(2, "ip = '198.51.100.7'");
    expect((await doctor(box)).todo).toEqual([]);
  });

  test("is not made up by one visitor who sends the header", async () => {
    const box = sandbox({ config: { trustProxy: false } });
    const app = await box.startApp(PLAIN);
    await sendMany(app, 4);
    await app.send("/", from("198.51.100.7"));
    await box.requests(5);
    expect((await doctor(box)).todo).toEqual([]);
  });
});

describe("from the project alone", () => {
  const project = (dependencies, fields) => {
    const box = sandbox({ embedded: true });
    declare(box, dependencies, fields);
    return box;
  };
  const fixes = async (box) => (await doctor(box)).todo.map(({ fix }) => fix);

  test("each library that is not recorded has its line", async () => {
    const dependencies = { polka: "^0.5.2", mysql2: "^3.0.0", mssql: "12", tedious: "19", bunyan: "1" };
    const box = project(
      { ...dependencies, "@prisma/client": "^6.1.0" },
      { devDependencies: { sqlite3: "5" } },
    );
    standIn(box, "mysql2", "99.0.0");
    expect((await doctor(box)).todo).toMatchObject([
      { name: "polka", version: "0.5.2", fix: expect.stringContaining('setRoute("/users/:id", req.params)') },
      { name: "mysql2", version: "99.0.0", fix: "npm install mysql2@3" },
      { name: "mssql", fix: expect.stringContaining("TediousInstrumentation") },
      { name: "Prisma's Rust engine", fix: expect.stringContaining("adapter") },
      { name: "bunyan" },
      { area: "recording" },
    ]);
  });

  test("a framework that needs a line gets the one for its own hook", async () => {
    const devDependencies = { "@sveltejs/kit": "^3.0.0", astro: "^5.1.0", graphql: "^16.0.0" };
    expect((await doctor(project({ "@react-router/node": "7" }, { devDependencies }))).todo).toMatchObject([
      { name: "@sveltejs/kit", fix: expect.stringMatching(/^in src.hooks.server.js: .*export const handle/) },
      { name: "astro", fix: expect.stringMatching(/^in src.middleware.js: .*export const onRequest/) },
      { name: "react-router", fix: expect.stringMatching(/^in app.root.jsx: .*export const middleware/) },
      { area: "recording" },
    ]);
  });

  test.each([
    [{ "@prisma/client": "^7.0.0" }, {}],
    [{ "@prisma/client": "^6.1.0", "@prisma/adapter-pg": "6" }, {}],
    [{ mssql: "12", "@opentelemetry/instrumentation-tedious": "0" }, {}],
    [{ mssql: "12" }, { recorders: { queries: false } }],
  ])("%j with the config %j needs only to be started", async (dependencies, config) => {
    const box = project(dependencies);
    box.configure(config);
    expect(await fixes(box)).toEqual([`${START} node server.js`]);
  });

  test.each([
    ["bun --hot src/app.ts", "node --require reqhouse/register src/app.ts"],
    ["deno run -A main.js", "node --require reqhouse/register main.js"],
    ["bun run build && node app.js", `${START} npm start`],
  ])("the start script %j", async (start, fix) => {
    expect(await fixes(project({}, { scripts: { start } }))).toEqual([fix]);
  });

  test("pm2's cluster mode needs node_args", async () => {
    const box = project();
    const env = { NODE_OPTIONS: "--require reqhouse/register" };
    const apps = [
      { name: "silent", instances: 2, exec_mode: "cluster", env },
      { name: "right", instances: 2, node_args: env.NODE_OPTIONS },
      { name: "forked", env },
    ];
    box.write("ecosystem.config.cjs", `module.exports = ${JSON.stringify({ apps })}`);
    expect((await doctor(box)).todo).toMatchObject([
      {
        name: "pm2 app silent",
        fix: 'in ecosystem.config.cjs: node_args: ["--require", require.resolve("reqhouse/register")],',
      },
    ]);
  });

  test("the root of a workspace leads to its app, which preloads in its own script", async () => {
    const box = sandbox({ embedded: true });
    box.write("pnpm-workspace.yaml", "packages: [apps/*]");
    const api = { name: "api", dependencies: { reqhouse: "*" }, scripts: { start: "node app.mjs" } };
    box.write("apps/api/package.json", JSON.stringify(api));
    expect(await fixes(box)).toEqual(["cd apps/api && pnpm exec reqhouse doctor"]);
    expect((await doctor(box, { cwd: join(box.cwd, "apps/api") })).todo).toMatchObject([
      { fix: 'in package.json: "start": "node --require reqhouse/register app.mjs"' },
    ]);
  });

  test("Yarn Plug'n'Play preloads in the script", async () => {
    const box = project({}, { scripts: { start: "next start" } });
    box.write(".pnp.cjs", "");
    expect(await fixes(box)).toEqual([
      'in package.json: "start": "NODE_OPTIONS=\\"$NODE_OPTIONS --require reqhouse/register\\" next start"',
    ]);
  });
});

test("a package.json that cannot be read is named, and the one above does not stand in for it", async () => {
  const box = sandbox({ embedded: true });
  box.write("package.json", JSON.stringify({ dependencies: { express: "5.3.0" } }));
  box.write("api/package.json", '{ "name": "api", }');
  const { code, stdout } = await box.cli(["doctor"], { cwd: `${box.cwd}/api` });
  expect([code, stdout]).toEqual([1, expect.stringContaining("package.json: it is not valid JSON")]);
  expect(stdout).not.toContain("express");
});
