import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Layout } from "../../dist/schema/store/layout.js";
import { loadMigrations } from "../../dist/schema/store/migrations.js";
import { sendMany, spoolFiles, startLoad } from "../support/delivery.mjs";
import { faultyProxy } from "../support/faulty-proxy.mjs";
import { askNodes, definitions, expectDelivered, migrate, runScript } from "../support/migrating.mjs";
import { laterRelease } from "../support/releases.mjs";
import { fixtureApp, sandbox, suiteSandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";
import { startShards } from "../support/shards.mjs";
import { eventually } from "../support/wait.mjs";

const APP = fixtureApp("plain.cjs");
const CURRENT = 2;
const LATER = CURRENT + 1;
const ALL_TIME = "(from = '2020-01-01', to = '2100-01-01')";

const later = laterRelease(
  suiteSandbox(),
  LATER,
  readFileSync(join(import.meta.dirname, "later-migration.sql"), "utf8"),
);
const toLater = { folder: later.migrations };

let pair;
beforeAll(async () => {
  pair = await startShards();
});
afterAll(() => pair.close());

const statusVersion = async (box) => (await box.cliRows(["status"]))[0].schema_version;
const isChange = (sql) => /^(CREATE|ALTER|INSERT)/.test(sql);

/** Puts a proxy before each node, and gives the config that leads through them. `intercept` gets every call. */
async function intercepted(box, intercept) {
  const { cluster } = box.store.layout;
  const urls = [];
  for (const [node, url] of (cluster ? pair.cluster.nodes : [box.url]).entries()) {
    const proxy = await (await faultyProxy({ url })).start();
    proxy.faultFor = () => (call) => intercept({ ...call, node, sql: String(call.body) });
    urls.push(proxy.env.REQHOUSE_CLICKHOUSE_URL);
  }
  if (!cluster) return { clickhouseUrl: urls[0] };
  return { clickhouseUrl: urls[0] + box.database, cluster: { name: cluster.name, nodes: urls } };
}

/** Holds back the last node's first statement that matches, until `release()`. */
async function stalled(box, pattern) {
  const lastNode = box.store.layout.cluster ? 1 : 0;
  const stall = {};
  stall.config = await intercepted(box, async ({ sql, node, forward, reply }) => {
    if (!stall.release && node === lastNode && pattern.test(sql))
      await new Promise((resolve) => Object.assign(stall, { release: resolve }));
    reply(await forward());
  });
  return Object.assign(stall, { reached: () => eventually(() => "release" in stall) });
}

/** New rows get the later migration's column, and its views count them. */
async function expectLaterSchemaToWork(box) {
  await seedRequests(
    box,
    ["0", "1"].map((shard) => ({ target: "/weighed", nonce: shard.padStart(16, "0") })),
  );
  for (const rows of await askNodes(box, "SELECT total FROM weights WHERE path = '/weighed'"))
    expect(rows).toEqual([{ total: 14 }]);
}

describe.each([
  ["one node", () => sandbox()],
  ["two shards", () => pair.sandbox()],
])("on %s", (_, newBox) => {
  let undisturbed;
  async function expectLaterSchema(box) {
    if (!undisturbed) {
      const usual = newBox();
      await migrate(usual.store, toLater);
      undisturbed = await definitions(usual);
    }
    expect(await definitions(box)).toEqual(undisturbed);
    await expectLaterSchemaToWork(box);
  }

  test("many processes of two releases migrate an empty database at once", async () => {
    const box = newBox();
    const runs = [0, 1].flatMap(() => [box.cli(["migrate"]), later.cli(box, ["migrate"])]);
    for (const { code, stderr } of await Promise.all(runs)) expect(code, stderr).toBe(0);
    await expectLaterSchema(box);
    expect(await box.sql("SELECT version FROM schema_migrations")).toEqual([{ version: 1 }]);
    expect(await box.sql("SELECT version FROM schema_additions ORDER BY version")).toEqual([
      { version: CURRENT },
      { version: LATER },
    ]);
  });

  test("readers and an app notice nothing while many migrate", async () => {
    const box = newBox();
    const app = await box.startApp(APP);
    const load = startLoad(app.port);
    await eventually(async () => (await box.sql("SELECT 1 FROM requests LIMIT 1")).length > 0);

    let isMigrating = true;
    const migrations = Promise.all(
      Array.from({ length: 8 }, () =>
        migrate(box.openStore(box.store.layout.cluster && { cluster: pair.cluster }), toLater),
      ),
    ).finally(() => {
      isMigrating = false;
    });
    const read = async (from) => {
      while (isMigrating) await askNodes(box, `SELECT count() FROM ${from}`);
    };
    await Promise.all([migrations, read(`service_stats${ALL_TIME}`), read("requests")]);

    await load.more(20);
    const sent = await load.stop();
    await expectDelivered(box, sent);
    expect(app.stderr).toBe("");
    expect(await box.sql("SELECT sum(weight) AS n FROM request_rows")).toEqual([{ n: 7 * sent }]);
    await expectLaterSchema(box);
  });

  test("cut off after any statement, the database serves, and the next start goes on", async () => {
    const box = newBox();
    const runs = new Map();
    const config = await intercepted(box, async ({ sql, node, forward, reply, socket }) => {
      if (!isChange(sql)) return reply(await forward());
      const run = (runs.get(node + sql) ?? 0) + 1;
      runs.set(node + sql, run);
      // Each statement is cut off once and repeated once. Thousands of further repeats would show nothing new.
      const answer = run <= 2 ? await forward() : { status: 200 };
      if (run === 1) socket.destroy();
      else reply(answer);
    });
    const dying = box.openStore(config);
    const isCutOff = (error) => error.code === "ECONNRESET" || Promise.reject(error);
    const attempt = (upTo) => migrate(dying, { ...toLater, upTo }).then(() => false, isCutOff);
    while (await attempt(1));

    // What a process of the first release would do: its columns, no others.
    const insert = `INSERT INTO request_rows (timestamp, nonce) SETTINGS distributed_foreground_insert = 1
      SELECT now64(3) - 1, rand64() * 2 + number FROM numbers(2)`;
    const { writer } = await box.store.connection.server();
    let rows = 0;
    while (await attempt(LATER)) {
      await writer.command({ query: insert });
      rows += 2;
      for (const answer of await askNodes(box, `SELECT sum(requests) AS n FROM service_stats${ALL_TIME}`))
        expect(answer).toEqual([{ n: rows }]);
    }
    expect(rows / 2).toBeGreaterThan(15);
    await expectDelivered(box, rows);
    await expectLaterSchema(box);
  });

  test("a migration that SIGKILL ends midway does not count, and the next start finishes it", async () => {
    const box = newBox();
    await box.store.migrate();
    const stall = await stalled(box, /^ALTER TABLE weight_rollup\w* ADD/);
    const hanging = sandbox({ config: stall.config, env: { REQHOUSE_CLICKHOUSE_URL: undefined } });
    const run = later.spawn(hanging, ["migrate"]);
    await stall.reached();
    expect(await statusVersion(box)).toBe(CURRENT);
    expect((await run.stop("SIGKILL")).signal).toBe("SIGKILL");

    expect((await later.cli(box, ["migrate"])).stderr).toBe(`Migrated to schema version ${LATER}.\n`);
    await expectLaterSchema(box);
  });

  test("a slow process leaves alone the views that a later release has redefined", async () => {
    const box = newBox();
    const stall = await stalled(box, /^CREATE TABLE IF NOT EXISTS schema_additions/);
    const slow = migrate(box.openStore(stall.config));
    await stall.reached();
    await migrate(box.store, toLater);
    stall.release();
    await slow;
    await expectLaterSchema(box);
  });

  test("a view that a delayed statement sets back is mended at the next start", async () => {
    const box = newBox();
    const stall = await stalled(box, /^CREATE OR REPLACE VIEW service_stats/);
    const slow = migrate(box.openStore(stall.config));
    await stall.reached();
    await migrate(box.store, toLater);
    stall.release();
    await slow;
    expect(await migrate(box.store, toLater)).toEqual([LATER]);
    expect(await migrate(box.store, toLater)).toEqual([]);
    await expectLaterSchema(box);
  });

  test("views are replaced on a file system that cannot swap files, even if cut off halfway", async () => {
    const box = newBox();
    const body = "Code: 1. DB::Exception: System call renameat2() is not supported. (UNSUPPORTED_METHOD)";
    let isCutOff = false;
    const config = await intercepted(box, async ({ sql, forward, reply, socket }) => {
      const answer = sql.startsWith("CREATE OR REPLACE") ? { status: 500, body } : await forward();
      if (isCutOff || !sql.startsWith("DROP VIEW")) return reply(answer);
      isCutOff = true;
      socket.destroy();
    });
    const store = box.openStore(config);
    await expect(migrate(store, toLater)).rejects.toMatchObject({ code: "ECONNRESET" });
    await migrate(store, toLater);
    await expectLaterSchema(box);
  });

  test.each([0, 1])("the SQL of migrate --print upgrades version %i", async (upTo) => {
    const box = newBox();
    if (upTo > 0) await migrate(box.store, { upTo });
    await runScript(box, (await later.cli(box, ["migrate", "--print"])).stdout);
    expect(await migrate(box.store, toLater)).toEqual([]);
    await expectLaterSchema(box);
  });
});

test("migrate --print changes nothing", async () => {
  const box = sandbox();
  expect((await box.cli(["migrate", "--print"])).code).toBe(0);
  expect(await sandbox().sql(`SELECT 1 FROM system.databases WHERE name = '${box.database}'`)).toEqual([]);
});

test("a database with a later additive migration is used as it is", async () => {
  const box = sandbox();
  expect((await box.cli(["migrate"])).stderr).toBe(`Migrated to schema version ${CURRENT}.\n`);
  expect((await box.cli(["migrate"])).stderr).toBe(`Already at schema version ${CURRENT}.\n`);
  await migrate(box.store, toLater);
  const before = await definitions(box);

  expect((await box.cli(["migrate"])).stderr).toBe(
    `Already at schema version ${LATER}. This reqhouse needs only ${CURRENT}.\n`,
  );
  expect(await statusVersion(box)).toBe(LATER);
  await sendMany(await box.startApp(APP), 3);
  await expectDelivered(box, 3);
  expect(await definitions(box)).toEqual(before);
});

test("a database with a later migration that is not additive is refused untouched", async () => {
  const box = sandbox({ config: { retention: "1d" } });
  const breaking = laterRelease(box, 999, "CREATE OR REPLACE VIEW losses AS SELECT 1;");
  await migrate(box.store, { folder: breaking.migrations });
  const before = await definitions(box);
  for (const command of [["migrate"], ["query", "endpoints"]]) {
    const { code, stderr } = await box.cli(command);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^reqhouse: .*schema version 999.*upgrade reqhouse\n$/);
  }
  const app = await box.startApp(APP);
  expect((await app.send("/")).text).toBe("ok");
  await eventually(() => app.stderr.includes("schema version 999"));
  expect(await definitions(box)).toEqual(before);
  expect(await askNodes(box, "SELECT path FROM requests")).toEqual([[]]);
});

test("a writer who may not change tables is told what to do, and loses nothing meanwhile", async () => {
  const box = sandbox();
  box.url = `${pair.shards[0].origin}/${box.database}`;
  box.env.REQHOUSE_CLICKHOUSE_URL = box.url.replace("//", "//inserter@");
  await migrate(box.store, { upTo: 1 });
  const advice = `has schema version 1, this reqhouse needs ${CURRENT}, .*"reqhouse migrate --print"`;
  for (const command of ["migrate", "status"])
    expect(await box.cli([command])).toMatchObject({ code: 1, stderr: expect.stringMatching(advice) });

  const app = await box.startApp(APP);
  await sendMany(app, 3);
  await eventually(() => new RegExp(advice).test(app.stderr) && spoolFiles(box).length > 0);
  await runScript(box, (await box.cli(["migrate", "--print"])).stdout);
  await expectDelivered(box, 3);
  expect(await statusVersion(box)).toBe(CURRENT);
});

test.each([
  "DROP TABLE request_rows",
  "CREATE TABLE t (a UInt8) ENGINE = Memory",
  "ALTER TABLE t ADD COLUMN a UInt8",
  "ALTER TABLE t ADD COLUMN IF NOT EXISTS a UInt8, ADD COLUMN b UInt8",
  "ALTER TABLE t ADD COLUMN IF NOT EXISTS a UInt8,\n  DROP COLUMN b",
  "ALTER TABLE t MODIFY COLUMN a UInt16",
])("%j is refused in a migration, on one node too", (statement) => {
  expect(() => new Layout("db").adapt(statement)).toThrow(`cannot hold this form of statement: ${statement}`);
});

test("ClickHouse parses the replicated ON CLUSTER form of every statement", async () => {
  const box = sandbox();
  const layout = new Layout("db", { name: "main" });
  const statements = loadMigrations(layout, later.migrations).flatMap(({ steps }) =>
    steps.map(({ sql }) => sql),
  );
  const parsed = [];
  for (const sql of [layout.createDatabase(), ...statements])
    parsed.push((await box.sql("SELECT formatQuerySingleLine({sql:String}) AS sql", { sql }))[0].sql);

  for (const sql of parsed) {
    expect(sql).toContain("ON CLUSTER main");
    if (sql.startsWith("CREATE TABLE"))
      expect(sql).toMatch(/ENGINE = (Replicated\w*MergeTree\('\/clickhouse|Distributed\('main')/);
    if (sql.startsWith("CREATE MATERIALIZED")) expect(sql).toMatch(/TO \w+_local .* FROM \w+_local /);
    if (sql.includes("MODIFY QUERY")) expect(sql).toMatch(/_feed ON CLUSTER .* FROM \w+_local /);
  }
  expect(parsed.filter((sql) => sql.startsWith("ALTER TABLE weight_rollup"))).toEqual([
    expect.stringMatching(/^ALTER TABLE weight_rollup_local ON CLUSTER main .* SETTINGS alter_sync = 2$/),
    expect.stringMatching(/^ALTER TABLE weight_rollup ON CLUSTER main /),
  ]);
});

test("a first migration that reached only one shard is finished", async () => {
  const box = pair.sandbox();
  const { layout } = box.store;
  const statements = loadMigrations(layout)[0].steps.map(({ sql }) => sql);
  const [first, second] = pair.cluster.nodes;
  const run = async (node, body, database = "system") =>
    expect(await (await fetch(`${node}?database=${database}`, { method: "POST", body })).text()).toBe("");
  for (const node of [first, second]) await run(node, layout.createDatabase());
  for (const sql of statements) await run(first, sql, box.database);
  expect((await box.cli(["migrate"])).stderr).toBe(`Migrated to schema version ${CURRENT}.\n`);
});
