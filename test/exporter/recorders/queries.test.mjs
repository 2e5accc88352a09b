import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startMariadb, startPostgres } from "../../support/databases.mjs";
import { fixtureApp, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { expectAttribution, flagged, SECRET, total, visit } from "./support.mjs";

const STYLES = [
  ...["Promise", "Callback", "Client", "ConnectCallback", "Stream", "ConfigCallback", "Named"].map(
    (style) => `pg${style}`,
  ),
  ...[
    "Query",
    "Execute",
    "QueryCallback",
    "ExecuteCallback",
    "GetConnection",
    "Shared",
    "Prepared",
    "Stream",
  ].map((style) => `mysql${style}`),
];

let servers = [];
let env;

beforeAll(async () => {
  servers = await Promise.all([startPostgres(), startMariadb()]);
  env = { POSTGRES_URL: servers[0].url, MYSQL_URL: servers[1].url };
});
afterAll(() => Promise.all(servers.map((server) => server.close())));

const startApp = (box, file = "sql.cjs", more) =>
  box.startApp(fixtureApp(`recorders/${file}`), { env: { ...env, ...more } });

test.each(["sql.cjs", "sql.mjs"])(
  "%s: requests that share one connection each get their own queries",
  async (file) => {
    const box = sandbox();
    await expectAttribution(box, await startApp(box, file), STYLES, (n) => ({ query_count: n }));
    expect(await box.sql("SELECT name FROM entries WHERE hasAny(flags, ['unfinished', 'failed'])")).toEqual(
      [],
    );
  },
);

test.each([true, false])("callbacks run in their caller's request, with queries: %s", async (queries) => {
  const box = sandbox({ config: { recorders: { queries: queries && {} } } });
  const styles = ["pool", "options", "events", "held", "mysql2", "pg"];
  const app = await startApp(box, "mysql.cjs");
  const rows = await expectAttribution(box, app, styles, (n) => ({ tags: { n: String(n) } }));
  const logs = await box.sql("SELECT request_id, message FROM entries WHERE kind = 'log'");
  for (const { id, tags } of rows)
    expect(logs.flatMap((log) => (log.request_id === id ? log.message : []))).toEqual(
      Array(Number(tags.n)).fill(tags.n),
    );
});

describe("by default", () => {
  const box = suiteSandbox();
  let app;
  beforeAll(async () => {
    app = await startApp(box);
  });

  test("two concurrent requests with one query each count 1 and 1", async () => {
    await Promise.all([app.send("/pgCallback?pair"), app.send("/pgCallback?pair")]);
    expect((await box.requests(2, "query = 'pair'")).map((row) => row.query_count)).toEqual([1, 1]);
  });

  test("statements are fingerprinted, timed and flagged, and no value is stored", async () => {
    const row = await visit(box, app, "/story");
    const lookUp = "SELECT body FROM notes WHERE id = ?";
    // On a busy machine any statement may be slow.
    const seen = row.entries.map(({ name, flags, data }) => [
      data.system,
      name,
      flags.filter((flag) => flag !== "slow"),
    ]);
    expect(seen).toEqual([
      ["postgresql", "INSERT INTO notes VALUES (...)", []],
      ["postgresql", lookUp, ["n_plus_one"]],
      ...Array(4).fill(["postgresql", lookUp, ["repeated", "n_plus_one"]]),
      ["postgresql", "SELECT pg_sleep(?), ?::text", []],
      ["postgresql", "SELECT ?::int", ["failed"]],
      ["mysql", "SELECT ? IN (...)", []],
      ["mysql", "SELECT ? FROM missing", ["failed"]],
    ]);
    expect(row).toMatchObject({ query_count: 10, repeated_queries: 4, truncated: [] });
    expect(row.db_ms).toBeCloseTo(
      total(row.entries, (entry) => entry.duration_ms),
      1,
    );
    expect(row.entries[6].duration_ms).toBeGreaterThanOrEqual(150);
    expect(flagged(row.entries, "slow")).toEqual(row.entries.filter((entry) => entry.duration_ms >= 100));
    expect(row.entries[7].offset_ms).toBeGreaterThanOrEqual(row.entries[6].offset_ms + 150);
    expect(JSON.stringify(row)).not.toContain(SECRET);
  });

  test("past the cap every count stays exact, and the slow statement is still seen", async () => {
    const row = await visit(box, app, "/flood", "n=300");
    expect(row).toMatchObject({ query_count: 308, repeated_queries: 5, truncated: ["query"] });
    expect(row.entries.length).toBeLessThan(250);
    expect(total(row.entries)).toBe(308);
    expect(total(row.entries, (entry) => entry.duration_ms / entry.count)).toBeCloseTo(row.db_ms, 0);
    expect(total(flagged(row.entries, "repeated"))).toBe(5);
    expect(total(flagged(row.entries, "failed"))).toBe(1);
    const nPlusOne = flagged(row.entries, "n_plus_one");
    expect(new Set(nPlusOne.map(({ name }) => name))).toEqual(new Set(["SELECT ? AS late"]));
    expect(total(nPlusOne)).toBe(6);
    expect(row.entries.find(({ name }) => name === "SELECT pg_sleep(?)").flags).toEqual(["slow"]);
  });

  test("a query that outlasts its request is counted, as unfinished", async () => {
    const row = await visit(box, app, "/leave");
    expect(row.query_count).toBe(1);
    expect(row.entries[0].flags).toContain("unfinished");
  });

  test("the stack of a failed query still leads to the app", async () => {
    expect((await app.send("/pgStack")).text).toContain("at async caller");
  });

  test("an error that the app does not handle stays unhandled", async () => {
    const row = await visit(box, app, "/unhandledStream");
    expect(row.answer).toBe("ER_NO_SUCH_TABLE");
    expect(row.entries.find(({ kind }) => kind === "query").flags).toContain("failed");
  });
});

test("options filter, include, flag and keep values", async () => {
  const queries = `{ ignore: ["insert into", /^SELECT \\? IN/, { match: "missing$" }], slow: "1h", nPlusOne: 6,
    includeSchema: true, includeEmpty: true, values: true, maxPerRequest: 8, keep: "2d" }`;
  const box = sandbox({ config: `module.exports = { recorders: { queries: ${queries} } };` });
  const { entries, query_count } = await visit(box, await startApp(box), "/story");
  expect(query_count).toBe(9);
  expect(entries.map(({ name }) => name.slice(0, 11))).toEqual([
    "CREATE TEMP",
    "(empty)",
    ...Array(5).fill("SELECT body"),
    "SELECT pg_s",
    "SELECT ?::i",
  ]);
  expect(entries[3].message).toBe("SELECT body FROM notes WHERE id = 1");
  expect(entries[7].data.parameters).toContain(SECRET);
  expect(entries[8].flags).toEqual(["summed", "failed"]);
  expect([...flagged(entries, "slow"), ...flagged(entries, "n_plus_one")]).toEqual([]);
  expect(await box.sql("SELECT DISTINCT keep_seconds FROM entry_rows")).toEqual([{ keep_seconds: 172_800 }]);
});

test("queries: false records none", async () => {
  const box = sandbox({ config: { recorders: { queries: false } } });
  expect(await visit(box, await startApp(box), "/story")).toMatchObject({ query_count: 0, entries: [] });
});
