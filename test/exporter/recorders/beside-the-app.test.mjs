import { afterAll, beforeAll, expect, test } from "vitest";
import { startMariadb, startPostgres } from "../../support/databases.mjs";
import { fixtureApp, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { startRedis } from "../../support/servers.mjs";
import { eventually } from "../../support/wait.mjs";
import { expectAttribution, SECRET, visit } from "./support.mjs";

const upstreamBox = suiteSandbox();
let servers = [];
let env;

beforeAll(async () => {
  servers = await Promise.all([startPostgres(), startMariadb(), startRedis()]);
  const [POSTGRES_URL, MYSQL_URL, REDIS_URL] = servers.map(({ url }) => url);
  const { port } = await upstreamBox.startApp(fixtureApp("plain.cjs"), { env: { NODE_OPTIONS: "" } });
  env = { POSTGRES_URL, MYSQL_URL, REDIS_URL, UPSTREAM: `http://127.0.0.1:${port}` };
});
afterAll(() => Promise.all(servers.map((server) => server.close())));

const startApp = (box, file, more) =>
  box.startApp(fixtureApp(`recorders/${file}`), { env: { ...env, ...more } });

test.each(["before", "after"])(
  "an app's own instrumentation, set up %s ours, works on; nothing counts twice",
  async (WHEN) => {
    const box = sandbox();
    const app = await startApp(box, "own-sdk.cjs", {
      WHEN,
      OTEL_METRICS_EXPORTER: "none",
      OTEL_LOGS_EXPORTER: "none",
    });
    await eventually(async () => (await app.send("/ready")).text === "true");
    const counts = (n) => ({ query_count: 3 * n, cache_reads: 2 * n, call_count: n });
    const answer = ["pg.query:SELECT postgres", "SELECT", "SELECT", "get", "redis-GET", "GET"];
    expect(await visit(box, app, "/work")).toMatchObject({ ...counts(1), answer });
    await expectAttribution(box, app, ["work"], counts);

    await app.send("/disable");
    const whileDisabled = await visit(box, app, "/work");
    expect(whileDisabled).toMatchObject(counts(1));
    expect(whileDisabled.answer).not.toContain(answer[0]);
    await app.send("/enable");
    expect(await visit(box, app, "/work")).toMatchObject({ ...counts(1), answer });
  },
);

test.each(["", "1"])("any other span with database attributes counts, once (SDK=%s)", async (SDK) => {
  const box = sandbox();
  const app = await startApp(box, "own-spans.cjs", {
    SDK,
    OTEL_METRICS_EXPORTER: "none",
    OTEL_LOGS_EXPORTER: "none",
  });
  const { entries, ...row } = await visit(box, app, "/story");
  expect(entries.map(({ name, data }) => [name, data.system])).toEqual([
    ["SELECT * FROM a WHERE b = ?", "sqlite"],
    ["SELECT ? FROM beside", "postgresql"],
    ["connect", undefined],
    ["GetItem carts", "dynamodb"],
    ["SELECT ? AS built", "postgresql"],
    ["SELECT ? AS inside", "mssql"],
    ["memcached", undefined],
    [env.UPSTREAM.slice("http://".length), undefined],
  ]);
  expect(row).toMatchObject({ query_count: 5, cache_reads: 1, cache_hits: 1, call_count: 1 });
  expect(JSON.stringify(entries)).not.toContain(SECRET);
});

test("an instrumentation is loaded only once the app uses its library", async () => {
  const app = await startApp(sandbox(), "own-spans.cjs");
  const loaded = async () =>
    [...new Set(JSON.parse((await app.send("/loaded")).text))].filter((name) => name !== "http");
  expect(await loaded()).toEqual([]);
  await app.send("/story");
  expect(await loaded()).toEqual(["pg", "undici"]);
});

test("our own ClickHouse and Redis traffic is not counted, also when a handler causes it", async () => {
  const box = sandbox({ env: { REQHOUSE_REDIS_URL: env.REDIS_URL } });
  const app = await startApp(box, "own-spans.cjs");
  for (let round = 0; round < 2; round++) {
    expect(await visit(box, app, "/readStore")).toMatchObject({ status: 200, call_count: 0, entries: [] });
  }
});
