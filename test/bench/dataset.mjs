// Fills a database with 30 days of requests through the real map and write path, or finds it filled.
import assert from "node:assert";
import { loadConfig } from "../../dist/config/load.js";
import { BatchBuilder } from "../../dist/exporter/deliver/batch/batch-builder.js";
import { randomNonce } from "../../dist/exporter/runtime/ids.js";
import { insertRows } from "../../dist/schema/store/insert.js";
import { applyRetention } from "../../dist/schema/store/retention.js";
import { Store } from "../../dist/schema/store/store.js";
import { mapperOf } from "../support/seed.mjs";
import { copyToSpans, createSpanTable, spanViews } from "./span-table.mjs";
import { countRequests } from "./stage.mjs";
import { factsAt, RULES, trafficSource } from "./traffic.mjs";

const DAY = 86_400_000;
const DAYS = 30;
const BATCH = 100_000;
/** Not on a quarter hour, so that the ends of the range are read from raw rows, as they usually are. */
export const RANGE = { from: Date.UTC(2026, 0, 15, 0, 7), to: Date.UTC(2026, 0, 15, 0, 7) + DAYS * DAY };

async function mergeFully(store, database) {
  const tables = await store.select(
    `SELECT name FROM system.tables WHERE database = '${database}' AND engine LIKE '%MergeTree'`,
  );
  for (const { name } of tables) await store.alter(`OPTIMIZE TABLE ${database}.${name} FINAL`);
}

export async function requestDataset(url, count) {
  const config = loadConfig({ ...RULES, clickhouseUrl: url });
  const store = new Store(config);
  if ((await countRequests(store)) === count) return store;

  console.error(`Storing ${count} requests…`);
  await applyRetention(store, "shop", { requests: 36_500 * DAY });
  const map = mapperOf(config);
  const next = trafficSource(count / 20);
  let inserting;
  for (let start = 0; start < count; start += BATCH) {
    const batch = new BatchBuilder();
    for (let n = start; n < Math.min(start + BATCH, count); n++) {
      const timestamp = RANGE.from + Math.floor(((n + Math.random()) / count) * DAYS * DAY);
      batch.addRows(map(factsAt(timestamp, `1.${Math.floor((n / count) * 6)}.0`, next())));
      // Lets the insert before this one go out meanwhile.
      if (n % 2000 === 0) await new Promise(setImmediate);
    }
    await inserting;
    inserting = Promise.all(batch.build().map((chunk) => insertRows(store, [chunk], randomNonce())));
  }
  await inserting;
  await mergeFully(store, store.layout.database);
  assert.equal(await countRequests(store), count);
  return store;
}

/** The same requests as a span table, in a database of its own. */
export async function spanDataset(requests, database) {
  const original = requests.layout.database;
  if ((await requests.select(`SELECT 1 FROM system.databases WHERE name = '${database}'`)).length === 0) {
    console.error("Copying them to a span table…");
    await requests.alter(`CREATE DATABASE ${database}`);
    await requests.alter(createSpanTable(`${database}.spans`));
    for (let day = 0; day <= DAYS; day++) {
      const where = `toDate(timestamp) = toDate(${RANGE.from / 1000}, 'UTC') + ${day}`;
      await requests.alter(copyToSpans(`${original}.requests`, `${database}.spans`, where));
    }
    await mergeFully(requests, database);
  }
  for (const view of spanViews(database, original)) await requests.alter(view);
  const [{ n }] = await requests.select(`SELECT count() AS n FROM ${database}.spans`);
  assert.equal(Number(n), await countRequests(requests));
}
