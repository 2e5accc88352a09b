import { expect, onTestFinished, test } from "vitest";
import { BatchBuilder } from "../../dist/exporter/deliver/batch/batch-builder.js";
import { insertAcceptedRows } from "../../dist/exporter/deliver/send/bisect.js";
import { keyOfRow, rowsOf } from "../../dist/schema/encoding/encoded-rows.js";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { TimedStore } from "../../dist/schema/store/timed-store.js";
import { alter, counts, expectCounted, flush, startLoad } from "../support/delivery.mjs";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";
import { makeFacts, mapperOf } from "../support/seed.mjs";
import { startShards } from "../support/shards.mjs";
import { eventually } from "../support/wait.mjs";

test("one of two shards is down for a while, and each rejects a row", async () => {
  const { shards, cluster, close } = await startShards();
  onTestFinished(close);
  const clickhouseUrl = `${shards[0].origin}/reqhouse`;
  const box = sandbox({ config: { cluster }, env: { REQHOUSE_CLICKHOUSE_URL: clickhouseUrl } });
  box.openStore({ clickhouseUrl, cluster });
  // Checked where the rows land, so one shard stores its part of an insert that the other rejects.
  await alter(
    box,
    "ALTER TABLE request_rows_local ADD CONSTRAINT no_bad CHECK path NOT IN ('/load/5', '/load/150')",
  );
  const app = await box.startApp(fixtureApp("plain.cjs"));
  const load = startLoad(app.port);
  await eventually(async () => (await counts(box)).requests > 200);
  await shards[1].kill();
  await eventually(() => app.stderr.includes("requests wait in the spool"));
  await shards[1].start();
  await load.more();
  const stored = (await load.stop()) - 2;
  await expectCounted(box, stored, { rejected: 2 });
  expect(await box.cliRows(["status"])).toMatchObject([{ requests: stored, losses: { rejected: 2 } }]);

  box.configure({ cluster, quotas: { default: { limit: 7 } } });
  await flush(box);
  expect(await counts(box)).toEqual({ requests: 7, endpoint_rollup: stored, service_rollup: stored });
}, 300_000);

test("one shard has rows without their rollups, and the other has neither", async () => {
  const { shards, cluster, close } = await startShards();
  onTestFinished(close);
  const clickhouseUrl = `${shards[0].origin}/reqhouse`;
  const box = sandbox({ config: { cluster }, env: { REQHOUSE_CLICKHOUSE_URL: clickhouseUrl } });
  box.openStore({ clickhouseUrl, cluster });
  const app = await box.startApp(fixtureApp("plain.cjs"));
  await app.send("/first");
  await expectCounted(box, 1);
  const onFirstShard = async (sql) =>
    (await fetch(`${shards[0].origin}/?database=reqhouse`, { method: "POST", body: sql })).text();
  const feeds = async (verb) => {
    for (const rollup of ["endpoint", "service"])
      expect(await onFirstShard(`${verb} TABLE ${rollup}_rollup_feed`)).toBe("");
  };

  // Leaves what a server leaves that dies between the table and its views.
  await feeds("DETACH");
  await shards[1].kill();
  await Promise.all(Array.from({ length: 60 }, () => app.send("/later")));
  await eventually(() => app.stderr.includes("requests wait in the spool"));
  await feeds("ATTACH");
  await shards[1].start();
  await expectCounted(box, 61);
}, 300_000);

test("each insert of the search for a rejected row is cut off once, between the table and its rollups", async () => {
  const pair = await startShards();
  onTestFinished(pair.close);
  const box = pair.sandbox();
  await alter(box, "ALTER TABLE request_rows_local ADD CONSTRAINT no_bad CHECK path != '/bad'");
  const feeds = async (verb) => {
    for (const { origin } of pair.shards)
      for (const rollup of ["endpoint", "service"]) {
        const body = `${verb} TABLE ${box.database}.${rollup}_rollup_feed`;
        expect(await (await fetch(origin, { method: "POST", body })).text()).toBe("");
      }
  };
  // The nonce picks the shard, so each gets three good rows and a bad one.
  const batch = new BatchBuilder();
  const map = mapperOf(box.config());
  for (const [index, target] of ["/a", "/b", "/bad", "/c", "/d", "/e", "/f", "/bad"].entries())
    batch.addRows(map(makeFacts({ target, nonce: `abcdef000000000${index}` })));
  const chunks = batch.build();

  const store = new TimedStore(box.store, box.config());
  const insert = store.insert.bind(store);
  const tried = new Set();
  store.insert = async (part, token) => {
    const attempt = `${token} ${rowsOf(part).map((row) => keyOfRow(row).nonce)}`;
    if (part.length === 0 || tried.has(attempt)) return insert(part, token);
    tried.add(attempt);
    await feeds("DETACH");
    await insert(part, token).catch(() => undefined);
    await feeds("ATTACH");
    throw new Error("cut off");
  };
  let rejections;
  for (let isFresh = true; !rejections; isFresh = false)
    rejections = await holdingProcess(insertAcceptedRows(store, chunks, "shipment", isFresh)).catch(
      (error) => {
        if (error.message !== "cut off") throw error;
      },
    );

  expect(rejections.map(({ row }) => keyOfRow(row).nonce.at(-1)).sort()).toEqual(["2", "7"]);
  expect(await counts(box)).toEqual({ requests: 6, endpoint_rollup: 6, service_rollup: 6 });
}, 300_000);
