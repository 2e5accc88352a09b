import { beforeAll, describe, expect, test } from "vitest";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { askNodes, migrate } from "../support/migrating.mjs";
import { sandbox, suiteSandbox } from "../support/sandbox.mjs";

const box = suiteSandbox();
const VIEWS = ["endpoint_stats", "service_stats"];
const QUARTER_MS = 900_000;
const START = Math.floor(Date.now() / QUARTER_MS) * QUARTER_MS - 200 * QUARTER_MS;
const ROWS = 120_000;

/** There is one request a second from START, so a range holds as many as it has seconds. */
const RANGES = {
  "few rows": { from: 450, to: 5000, requests: 4550, approximate: 0 },
  "many rows, with broken ends": { from: 450, to: 110_000, requests: 109_550, approximate: 108_900 },
  "no whole quarter hour": { from: 10, to: 20, requests: 10, approximate: 0 },
  "a reversed range": { from: 5000, to: 450, requests: 0, approximate: 0 },
  "all time": { from: -1e9, to: 3e9, requests: ROWS, approximate: ROWS },
};

function call(view, { from, to }) {
  const time = (seconds) => `fromUnixTimestamp64Milli(toInt64(${START + seconds * 1000}), 'UTC')`;
  return `${view}(from = ${time(from)}, to = ${time(to)})`;
}

async function measure(view, range) {
  const { writer } = await box.store.connection.server();
  const query = `SELECT count() AS rows, toString(sum(cityHash64(toString(tuple(*))))) AS digest FROM ${call(view, range)}`;
  const clickhouse_settings = { use_query_condition_cache: 0 };
  const { data, statistics } = await (
    await writer.query({ query, format: "JSON", clickhouse_settings })
  ).json();
  return { data, rowsRead: statistics.rows_read };
}

const baseline = new Map();
beforeAll(async () => {
  await migrate(box.store, { upTo: 1 });
  const { writer } = await box.store.connection.server();
  const query = `INSERT INTO request_rows (timestamp, nonce, endpoint, status, duration_us, timing)
    SELECT fromUnixTimestamp64Milli(toInt64(${START} + number * 1000)), number, toString(number % 5),
      200 + number % 4 * 100, number % 977 * 100, toInt8(number % 3) FROM numbers(${ROWS})`;
  await holdingProcess(writer.command({ query }));
  for (const view of VIEWS)
    for (const [name, range] of Object.entries(RANGES)) baseline.set(view + name, await measure(view, range));
  expect(await migrate(box.store)).not.toEqual([]);
});

describe.each(VIEWS)("%s", (view) => {
  test.each(Object.entries(RANGES))(
    "gives the rows of version 1, reading no more: %s",
    async (name, range) => {
      const { data, rowsRead } = await measure(view, range);
      expect(data).toEqual(baseline.get(view + name).data);
      expect(rowsRead).toBeLessThanOrEqual(baseline.get(view + name).rowsRead);
      const sums = "sum(requests) AS total, sumIf(requests, approximate) AS rolled";
      expect(await box.sql(`SELECT ${sums} FROM ${call(view, range)}`)).toEqual([
        { total: range.requests, rolled: range.approximate },
      ]);
    },
  );

  test("works from another current database", async () => {
    const from = call(`${box.database}.${view}`, RANGES["many rows, with broken ends"]);
    const elsewhere = sandbox();
    elsewhere.url = box.url.replace(box.database, "system");
    expect(await askNodes(elsewhere, `SELECT sum(requests) AS n FROM ${from}`)).toEqual([[{ n: 109_550 }]]);
  });

  test("calls no other parameterized view", async () => {
    const [{ statement }] = await box.sql(`SHOW CREATE VIEW ${view}`);
    expect(statement).not.toMatch(/FROM [\w.]+\(/);
  });
});
