import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fixtureApp, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { startRedis } from "../../support/servers.mjs";
import { expectAttribution, SECRET, total, visit } from "./support.mjs";

const STYLES = [
  ...["Promise", "Callback", "Pipeline", "Transaction", "AutoPipeline", "Offline", "Fresh"].map(
    (style) => `io${style}`,
  ),
  ...["Promise", "Raw", "Transaction", "Pipeline"].map((style) => `node${style}`),
  "inProcess",
];
const halfHits = (n) => ({ cache_reads: 2 * n, cache_hits: n, query_count: 0 });

let redis;
beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis.close());

const startApp = (box, file = "cache.cjs", env) =>
  box.startApp(fixtureApp(`recorders/${file}`), { env: { REDIS_URL: redis.url, ...env } });

test.each(["cache.cjs", "cache.mjs"])(
  "%s: concurrent requests each get their own reads and hits",
  async (file) => {
    const box = sandbox();
    await expectAttribution(box, await startApp(box, file), STYLES, halfHits);
    expect(await box.sql("SELECT message FROM entries WHERE has(flags, 'unfinished')")).toEqual([]);
  },
);

describe("by default", () => {
  const box = suiteSandbox();
  let app;
  beforeAll(async () => {
    app = await startApp(box);
  });

  test.each(["/ioMixed", "/nodeMixed"])(
    "%s: each key is a read, and no key or value is stored",
    async (path) => {
      const row = await visit(box, app, path);
      expect(
        row.entries.map(({ name, message, flags, data }) => [name, message, flags, data.reads, data.hits]),
      ).toEqual([
        ["redis", "SET", [], "0", "0"],
        ["redis", "GET", ["hit"], "1", "1"],
        ["redis", "GET", ["hit"], "1", "1"],
        ["redis", "MGET", ["hit", "miss"], "3", "2"],
        ["redis", "HMGET", ["hit", "miss"], "2", "1"],
        ["redis", "HGETALL", ["hit"], "1", "1"],
        ["redis", "HGETALL", ["miss"], "1", "0"],
        ["redis", "GET", ["failed"], "0", "0"],
      ]);
      expect(row).toMatchObject({ cache_reads: 9, cache_hits: 6 });
      expect(JSON.stringify(row.entries)).not.toContain(SECRET);
    },
  );

  test("getting a connection ready is not cache use", async () => {
    expect((await visit(box, app, "/ioFresh")).entries.map(({ message }) => message)).toEqual(["MGET"]);
  });

  test.each([
    ["/ioPipeline", "redis"],
    ["/inProcess", "prices"],
  ])("%s: past the cap reads and hits stay exact", async (path, store) => {
    const { entries, ...row } = await visit(box, app, path, "n=200");
    expect(row).toMatchObject({ ...halfHits(200), truncated: ["cache"] });
    expect(entries.map(({ name }) => name)).toEqual(Array(102).fill(store));
    expect(total(entries)).toBe(400);
    expect(total(entries, ({ data, count }) => data.reads / count)).toBe(400);
    expect(total(entries, ({ data, count }) => data.hits / count)).toBe(200);
  });
});

test("cache: false records none", async () => {
  const box = sandbox({ config: { recorders: { cache: false } } });
  await expectAttribution(box, await startApp(box), STYLES, () => halfHits(0));
  expect(await box.sql("SELECT name FROM entries")).toEqual([]);
});
