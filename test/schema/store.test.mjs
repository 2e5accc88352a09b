import fc from "fast-check";
import { expect, test } from "vitest";
import * as tables from "../../dist/schema/tables.js";
import { sandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";

test("the encoder writes every column that has no default", async () => {
  const box = sandbox();
  const described = Object.values(tables).filter((table) => table.codecs);
  expect(described.length).toBeGreaterThan(5);
  for (const { name, codecs } of described) {
    const stored = await box.sql(
      "SELECT name FROM system.columns WHERE database = currentDatabase() AND table = {name:String} AND default_kind = ''",
      { name },
    );
    expect(Object.keys(codecs).sort(), name).toEqual(stored.map((column) => column.name).sort());
  }
});

test("any text and number comes back from ClickHouse as it went in", async () => {
  const box = sandbox();
  const text = fc.oneof(
    fc.string({ unit: "binary", maxLength: 90 }),
    fc.constantFrom("\ud83d", "a\0b", "'\\", "x".repeat(200)),
  );
  const request = fc.record({
    userId: text,
    note: text,
    responseBytes: fc.maxSafeNat(),
    traceId: fc.stringMatching(/^[0-9a-f]{32}$/),
  });
  const samples = fc.sample(request, { seed: 3, numRuns: 300 });
  const start = Date.now() - 60_000;
  await seedRequests(
    box,
    samples.map(({ note, ...rest }, at) => ({ ...rest, tags: { note }, timestamp: start + at })),
  );

  const rows = await box.sql("SELECT *, toString(response_bytes) AS bytes FROM requests ORDER BY timestamp");
  expect(rows.map((row) => [row.user_id, row.tags.note, row.bytes, row.trace_id])).toEqual(
    samples.map((sample) => [
      sample.userId.toWellFormed(),
      sample.note.toWellFormed(),
      String(sample.responseBytes),
      sample.traceId,
    ]),
  );
  expect(rows.map(({ id }) => Number.parseInt(id.slice(0, 16), 16))).toEqual(
    samples.map((_, at) => start + at),
  );
});

test("the view shows a row stored twice once, before any merge", async () => {
  const box = sandbox();
  await box.store.alter("SYSTEM STOP MERGES request_rows");
  const request = { timestamp: Date.now() - 1000, nonce: "00000000000000ab" };
  for (const _ of [1, 2]) await seedRequests(box, [request]);
  expect(await box.sql("SELECT count() AS n FROM request_rows")).toEqual([{ n: 2 }]);
  expect((await box.requests(1))[0].id).toMatch(/^[0-9a-f]{16}00000000000000ab$/);
});

test("a reader's URL needs no database of its own", async () => {
  const box = sandbox();
  await seedRequests(box, [{ target: "/here" }]);
  const env = { REQHOUSE_CLICKHOUSE_READER_URL: box.url.replace(`/${box.database}`, "") };
  expect(await box.cliRows(["sql", "SELECT path FROM requests"], { env })).toEqual([{ path: "/here" }]);
});

test.each([{ cluster: "main" }, { clickhouseReaderUrl: "http://127.0.0.1:1" }])(
  "%j is refused without a server",
  async (config) => {
    const { code, stderr } = await sandbox({ embedded: true, config }).cli(["query", "recent"]);
    expect([code, stderr]).toEqual([
      2,
      expect.stringContaining(`"${Object.keys(config)}" needs "clickhouseUrl"`),
    ]);
  },
);
