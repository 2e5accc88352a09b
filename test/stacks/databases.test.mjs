// postgres.js, mariadb, mysql and the SQLite drivers, alone and under Drizzle and Prisma.
import { symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { build } from "esbuild";
import mysql from "mysql2/promise";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { compareStack } from "../support/compare.mjs";
import { startMariadb, startPostgres } from "../support/databases.mjs";
import { node24 } from "../support/installs.mjs";
import { eventually, freePort } from "../support/wait.mjs";
import { SCHEMA, SECRET } from "./databases/values.mjs";
import { buildBetterSqlite3, generatePrismaClients } from "./databases.mjs";
import { packagesOf, stackSandbox } from "./stack.mjs";

const POSTGRES = "slow rows firstRow callbacks copy fresh transaction";
const MARIADB = "slow rows prepared bulk callbacks fresh transaction";
const SQLITE = "busy prepared rows firstRow transaction";
/** By their file in layers/: the database, and each layer with the actions of its own. */
const FILES = {
  postgres: [
    "postgresql",
    {
      postgres: POSTGRES,
      "postgres-required": POSTGRES,
      // Under another name, it is known by its diagnostics channel alone.
      "postgres-4": "slow rows firstRow copy fresh transaction",
      "drizzle-postgres": "transaction",
      "drizzle-postgres-4": "transaction",
    },
  ],
  mariadb: [
    "mysql",
    {
      mariadb: MARIADB,
      "mariadb-required": MARIADB,
      "mariadb-3.4": MARIADB,
      "mariadb-callbacks": "callbacks",
    },
  ],
  mysql: ["mysql", { mysql: "slow rows callbacks transaction" }],
  libsql: [
    "sqlite",
    {
      libsql: SQLITE,
      "libsql-promise": "rows",
      "libsql-client": "transaction atomicBatch",
      "libsql-remote": "transaction atomicBatch",
      "libsql-remote-required": "transaction atomicBatch",
      "drizzle-libsql": "transaction",
    },
  ],
  "better-sqlite3": ["sqlite", { "better-sqlite3": SQLITE, "drizzle-better-sqlite3": "transaction" }],
  "node-sqlite": ["sqlite", { "node-sqlite": `${SQLITE} tagged` }],
  prisma: [
    undefined,
    {
      "prisma-mariadb": "transaction",
      "prisma-better-sqlite3": "transaction",
      "prisma-libsql": "transaction",
    },
  ],
};

const FIND = "select id from users where id = ?";
const ALL = "select id from users";
const BEGIN = /^(?:begin|start transaction)/i;
const COMMIT = /^commit$/i;
/** The fingerprints of each action. An ORM words its own `find`. */
const statementsOf = (find) => ({
  "find?n=6": Array(6).fill(find),
  missing: ["select id from missing where email = ?"],
  duplicate: [/^insert into "?users"? ?(?:\("id", ?"email"\) ?)?values \(\.\.\.\)$/],
  transaction: [BEGIN, find, COMMIT],
  slow: [/^select (?:pg_)?sleep\(\?\)$/],
  busy: [/^with recursive n\(i\) as \(select \? union all/],
  rows: [ALL],
  firstRow: [ALL, FIND],
  prepared: [FIND, FIND],
  batch: [FIND, FIND],
  atomicBatch: [BEGIN, FIND, FIND, COMMIT],
  bulk: ["update users set id = id where id = ?"],
  copy: ["copy users to stdout"],
  callbacks: [FIND],
  tagged: [FIND],
  fresh: [ALL],
});

function layersOf(files) {
  return files.flatMap((file) => {
    const [system, layers] = FILES[file];
    return Object.entries(layers).map(([name, own]) => ({
      name,
      system: system ?? (name.endsWith("mariadb") ? "mysql" : "sqlite"),
      actions: ["find?n=6", "missing", "duplicate", ...own.split(" ")],
    }));
  });
}

const pathsOf = (layers) =>
  layers.flatMap(({ name, actions }) => actions.map((action) => `/${name}/${action}`));

let servers = [];
let env;

beforeAll(async () => {
  buildBetterSqlite3();
  const PRISMA_CLIENTS = generatePrismaClients();
  servers = await Promise.all([startPostgres(), startMariadb()]);
  env = { POSTGRES_URL: servers[0].url, MYSQL_URL: servers[1].url, PRISMA_CLIENTS };
  for (const client of [
    new pg.Pool({ connectionString: env.POSTGRES_URL }),
    mysql.createPool(env.MYSQL_URL),
  ]) {
    for (const statement of SCHEMA) await client.query(statement);
    await client.end();
  }
}, 1_800_000);
afterAll(() => Promise.all(servers.map((server) => server.close())));

async function boxFor(files, options) {
  const port = await freePort();
  const own = { LAYERS: files.join(" "), LIBSQL_URL: `http://127.0.0.1:${port}` };
  const box = stackSandbox("databases", { ...options, env: { ...env, ...own } });
  if (files.includes("libsql"))
    await box.startApp("libsql-server.mjs", { env: { NODE_OPTIONS: "", PORT: port } });
  return box;
}

/** By path and query, each row with its `entries` and the `queries` among them. */
async function withEntries(box, rows) {
  await eventually(async () => {
    const query =
      "SELECT (SELECT sum(requests) FROM batches) >= (SELECT count() FROM requests) AS isComplete";
    return Boolean((await box.sql(query))[0].isComplete);
  });
  const ids = rows.map(({ id }) => `'${id}'`);
  const all = await box.sql(
    `SELECT * FROM entries WHERE request_id IN (${ids}) ORDER BY offset_ms, position`,
  );
  return new Map(
    rows.map((row) => {
      const entries = all.filter(({ request_id }) => request_id === row.id);
      const queries = entries.filter(({ kind }) => kind === "query");
      return [row.query ? `${row.path}?${row.query}` : row.path, { ...row, entries, queries }];
    }),
  );
}

async function send(box, app, paths) {
  for (const path of paths) await app.send(path);
  return withEntries(box, await box.requests(paths.length));
}

function expectStatements(rows, layers) {
  for (const { name, system, actions } of layers) {
    const statements = statementsOf(/^(?:drizzle|prisma)/.test(name) ? /^select .*users.* where /i : FIND);
    for (const action of actions) {
      const path = `/${name}/${action}`;
      const { queries, entries, ...row } = rows.get(path);
      const fails = action === "missing" || action === "duplicate";
      const flags = { "find?n=6": ["n_plus_one"], missing: ["failed"], duplicate: ["failed"] }[action] ?? [];
      // On a busy machine any statement may be slow.
      const telling = (query) => query.flags.filter((flag) => flag !== "slow" && flag !== "repeated");
      expect
        .soft(
          queries.map((query) => [query.name, query.data, telling(query)]),
          path,
        )
        .toEqual(
          statements[action].map((text) => [
            text.test ? expect.stringMatching(text) : text,
            { system },
            flags,
          ]),
        );
      expect
        .soft(row, path)
        .toMatchObject({ status: fails ? 500 : 200, query_count: statements[action].length });
      expect.soft(row.db_ms, path).toBeCloseTo(
        queries.reduce((sum, query) => sum + query.duration_ms, 0),
        1,
      );
      if (action === "slow") expect.soft(row.db_ms, path).toBeGreaterThanOrEqual(145);
      if (action === "busy") expect.soft(row.db_ms, path).toBeGreaterThan(1);
      if (fails)
        expect
          .soft(
            entries.map(({ kind }) => kind),
            path,
          )
          .toEqual(expect.arrayContaining(["exception", "log"]));
      expect.soft(JSON.stringify([row, entries]), path).not.toContain(SECRET);
    }
  }
}

/** Twenty requests at once on each layer's one connection. */
async function expectAttribution(box, app, layers) {
  const expected = {};
  for (const { name, actions } of layers) {
    const kinds = ["find", "find", ...actions.filter((action) => action === "callbacks")];
    // libsql's client refuses all else while a transaction holds its one connection.
    if (actions.includes("transaction") && !/^(?:drizzle-libsql|libsql-client)$/.test(name))
      kinds.push("transaction");
    const paths = Array.from({ length: 20 }, (_, index) => {
      const [action, n] = [kinds[index % kinds.length], index + 1];
      const path = `/${name}/${action}?n=${n}&together`;
      expected[path] = [
        200,
        { find: n, callbacks: 1, transaction: 3 }[action],
        action === "callbacks" ? [`n=${n}`] : [],
      ];
      return path;
    });
    await Promise.all(paths.map((path) => app.send(path)));
  }
  const rows = await withEntries(box, await box.requests(layers.length * 20, "endsWith(query, 'together')"));
  const logsOf = ({ entries }) => entries.flatMap(({ kind, message }) => (kind === "log" ? message : []));
  const seen = [...rows].map(([path, row]) => [path, [row.status, row.query_count, logsOf(row)]]);
  expect(Object.fromEntries(seen)).toEqual(expected);
}

async function expectRecorded(box, file, layers) {
  const app = await box.startApp(file);
  const rows = await send(box, app, pathsOf(layers));
  expectStatements(rows, layers);
  await expectAttribution(box, app, layers);
  expect((await app.stop()).stderr).not.toMatch(/^reqhouse:|ExperimentalWarning/m);
  return rows;
}

describe("on Node.js 24", () => {
  const files = Object.keys(FILES);
  const layers = layersOf(files);

  test("each statement is one entry of its own request, and no value is stored", async () => {
    const rows = await expectRecorded(await boxFor(files, { node: node24() }), "app.mjs", layers);
    for (const { name } of layersOf(["prisma"]))
      expect(rows.get(`/${name}/find?n=6`).entries.map((entry) => entry.name)).toContain(
        "prisma:client:operation",
      );
    expect(rows.get("/libsql-remote/find?n=6").call_count).toBe(6);
  });

  test("the app behaves the same", async () => {
    const requests = pathsOf(layers).map((path) => ({ path, once: /slow|busy|fresh/.test(path) }));
    const box = await boxFor(files, { node: node24() });
    const { rows } = await compareStack(box, { start: ["node", "app.mjs"], requests });
    expect(rows.filter(({ query_count }) => query_count === 0)).toEqual([]);
  });

  test("with `values`, each driver gives its parameters", async () => {
    const config = { recorders: { queries: { values: true } } };
    const box = await boxFor(files, { node: node24(), config });
    const paths = layers.flatMap(({ name }) => (name.endsWith("postgres-4") ? [] : `/${name}/duplicate`));
    for (const [path, { queries }] of await send(box, await box.startApp("app.mjs"), paths))
      expect.soft(queries[0].data.parameters, path).toContain(SECRET);
  });

  test("SQLite drivers that load during a request are recorded from their first statement", async () => {
    const box = await boxFor([], { node: node24() });
    const file = box.write(
      "late.mjs",
      `import { createServer } from "node:http";
      createServer(async ({ url }, response) => {
        const { DatabaseSync, default: Database } = await import(url.slice(1));
        const statement = new (DatabaseSync ?? Database)(":memory:").prepare("select 1");
        for (let run = 0; run < 1000; run++) statement.get();
        // Left open: it is never read to its end.
        statement.iterate().next();
        response.end();
      }).listen(process.env.PORT, "127.0.0.1");`,
    );
    const rows = await send(box, await box.startApp(file), ["/node:sqlite", "/better-sqlite3", "/libsql"]);
    expect([...rows.values()].map(({ query_count }) => query_count)).toEqual([1001, 1001, 1001]);
  });
});

test("on the Node.js that runs the tests", async () => {
  const files = ["postgres", "mariadb", "mysql", "libsql"];
  await expectRecorded(await boxFor(files), "app.mjs", layersOf(files));
});

test("postgres.js 4 under its own name also has batches and callbacks", async () => {
  const box = await boxFor(["postgres"]);
  symlinkSync(
    join(packagesOf("databases"), "node_modules/postgres-4"),
    join(box.cwd, "node_modules/postgres"),
  );
  const layers = layersOf(["postgres"]).slice(0, 2);
  await expectRecorded(
    box,
    "app.mjs",
    layers.map((layer) => ({ ...layer, actions: [...layer.actions, "batch"] })),
  );
});

test("in a minified bundle, beside installed copies", async () => {
  const files = ["postgres", "mariadb", "mysql"];
  const box = await boxFor(files);
  await build({
    entryPoints: [join(box.cwd, "to-bundle.mjs")],
    outfile: join(box.cwd, "bundle.mjs"),
    banner: { js: 'const require = process.getBuiltinModule("module").createRequire(import.meta.url);' },
    bundle: true,
    minify: true,
    // mysql itself goes by the names of its classes.
    keepNames: true,
    platform: "node",
    format: "esm",
    logLevel: "error",
  });
  await expectRecorded(box, "bundle.mjs", layersOf(files));
});

test("with `queries: false`, callbacks still run in their caller's request", async () => {
  const files = ["postgres", "mariadb", "mysql"];
  const box = await boxFor(files, { config: { recorders: { queries: false } } });
  const app = await box.startApp("app.mjs");
  const paths = pathsOf(layersOf(files)).flatMap((path) =>
    path.endsWith("callbacks") ? [`${path}?n=1`, `${path}?n=2`] : [],
  );
  await Promise.all(paths.map((path) => app.send(path)));
  for (const { query, entries } of (await withEntries(box, await box.requests(paths.length))).values())
    expect(entries.map(({ kind, message }) => [kind, message])).toEqual([["log", query]]);
});

test("where traces are sent, a SQLite statement is also a span, without its values", async () => {
  const spans = [];
  const collector = createServer(async (request, response) => {
    const { resourceSpans } = await json(request);
    spans.push(...resourceSpans.flatMap(({ scopeSpans }) => scopeSpans.flatMap((scope) => scope.spans)));
    response.end("{}");
  });
  const port = await freePort();
  collector.listen(port, "127.0.0.1");
  onTestFinished(() => collector.close());
  const box = await boxFor(["libsql"]);
  const app = await box.startApp("app.mjs", {
    env: {
      OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${port}`,
      OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    },
  });
  const layers = [{ name: "libsql", system: "sqlite", actions: ["find?n=6", "missing", "busy", "rows"] }];
  expectStatements(await send(box, app, pathsOf(layers)), layers);
  await eventually(() => expect(spans.filter(({ name }) => name === "sqlite.query")).toHaveLength(9));
  expect(JSON.stringify(spans)).not.toContain(SECRET);
});
