import { afterAll, beforeAll, expect, test } from "vitest";
import { Catalog } from "../../dist/queries/saved/catalog.js";
import { runSavedQuery } from "../../dist/queries/saved/run.js";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { applyRetention } from "../../dist/schema/store/retention.js";
import { INSERT_SETTINGS } from "../../dist/schema/store/store.js";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";
import { startShards } from "../support/shards.mjs";
import { seedTraffic, workingInput } from "../support/traffic.mjs";
import { eventually } from "../support/wait.mjs";

let pair;
beforeAll(async () => {
  pair = await startShards();
});
afterAll(() => pair.close());

const rowsPerShard = async (box, from) =>
  (await box.sql(`SELECT count() AS n FROM ${from} GROUP BY _shard_num ORDER BY _shard_num`)).map(
    ({ n }) => n,
  );

test("duplicates meet on one shard, and retention reaches both", async () => {
  const box = pair.sandbox();
  const requests = Array.from({ length: 10 }, (_, n) => ({
    nonce: `000000000000000${n}`,
    timestamp: Date.now() - n * 86_400_000,
  }));
  for (const _ of [1, 2]) await seedRequests(box, requests);
  expect(await rowsPerShard(box, "request_rows FINAL")).toEqual([5, 5]);
  await box.requests(10);

  await holdingProcess(applyRetention(box.store, "test-app", { requests: 3.5 * 86_400_000 }));
  await box.requests(4);
  await box.store.alter(`OPTIMIZE TABLE ${box.store.layout.stored("request_rows")} FINAL`);
  expect(await rowsPerShard(box, "request_rows")).toEqual([2, 2]);
});

test("every saved query gives the same answer as on one node", async () => {
  const [sharded, single] = [pair.sandbox(), sandbox()];
  await seedTraffic(single);
  // Visitor ids depend on the database's key.
  const { writer } = await sharded.store.server();
  const values = await single.sql("SELECT day, key FROM visitor_keys");
  await writer.insert({
    table: "visitor_keys",
    values,
    format: "JSONEachRow",
    clickhouse_settings: INSERT_SETTINGS,
  });
  await seedTraffic(sharded);
  expect(await rowsPerShard(sharded, "request_rows")).toHaveLength(2);

  const compare = async (query, input) => {
    const [two, one] = await Promise.all(
      [sharded, single].map(({ store }) => runSavedQuery(store, query, input)),
    );
    expect(one.rows, query.name).not.toEqual([]);
    // Bytes on disk are those of the node that is asked.
    if (query.name !== "storage") expect(two.rows, query.name).toEqual(one.rows);
  };
  const catalog = new Catalog();
  for (const query of catalog.list()) await compare(query, workingInput(query.name));
  for (const name of ["endpoints", "pages"]) await compare(catalog.get(name), { since: "100y" });

  for (const { store } of [sharded, single])
    await holdingProcess(applyRetention(store, "shop", { requests: 1000 }));
  for (const query of catalog.list().filter(({ sql }) => /_stats\(/.test(sql)))
    await compare(query, workingInput(query.name));
});

test("a reader with readonly = 1, who may change no setting, can run saved queries", async () => {
  const box = pair.sandbox();
  await seedRequests(box, [{}, {}]);
  const env = { REQHOUSE_CLICKHOUSE_READER_URL: box.url.replace("//", "//viewer@") };
  expect(await box.cliRows(["sql", "SELECT currentUser() AS user"], { env })).toEqual([{ user: "viewer" }]);
  expect(await box.cliRows(["query", "endpoints"], { env })).toMatchObject([{ requests: 2 }]);
});

test("with one shard down, requests wait and reports fail rather than undercount", async () => {
  const box = pair.sandbox();
  const app = await box.startApp(fixtureApp("plain.cjs"));
  const browse = async () => {
    for (let n = 0; n < 40; n++) expect((await app.send(`/items/${n}`)).status).toBe(200);
  };
  await browse();
  await box.requests(40);

  await pair.shards[1].kill();
  await browse();
  await eventually(() => app.stderr !== "");
  expect(await box.cli(["query", "endpoints"])).toMatchObject({ code: 1, stdout: "" });
  await browse();

  await pair.shards[1].start();
  await box.requests(120);
  for (const rollup of ["endpoint_rollup", "service_rollup"]) {
    expect(await box.sql(`SELECT sum(requests) AS n FROM ${rollup}`), rollup).toEqual([{ n: 120 }]);
  }
});
