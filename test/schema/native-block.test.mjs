// ClickHouse is the judge: what it gives back must be what went in, through a sealed batch and a Native block.
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { openBatch, sealBatch } from "../../dist/exporter/deliver/batch/batch-format.js";
import { ChunkBuilder } from "../../dist/schema/encoding/chunk.js";
import * as codec from "../../dist/schema/encoding/codecs.js";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { insertRows } from "../../dist/schema/store/insert.js";
import { suiteSandbox } from "../support/sandbox.mjs";

const box = suiteSandbox();
const table = codec.defineTable("samples", {
  position: codec.uint32,
  word: codec.lowCardinality,
  text: codec.string,
  small: codec.uint16,
  large: codec.uint64,
  flag: codec.bool,
  list: codec.strings,
  pairs: codec.stringMap,
});
const EMPTY = { word: "", text: "", small: 0, large: 0, flag: false, list: [], pairs: {} };

beforeAll(() =>
  holdingProcess(
    box.store.alter(`CREATE TABLE samples (position UInt32, word LowCardinality(String), text String, small UInt16,
      large UInt64, flag Bool, list Array(LowCardinality(String)), pairs Map(LowCardinality(String), String)) ENGINE = Memory`),
  ),
);

function chunkOf(rows) {
  const builder = new ChunkBuilder(table);
  for (const row of rows) builder.append(row);
  return builder.build();
}

async function storedOf(chunks) {
  const spooled = chunks.flatMap((chunk) => openBatch(sealBatch({}, [chunk])).chunks);
  await holdingProcess(box.store.alter("TRUNCATE TABLE samples"));
  await holdingProcess(insertRows(box.store, spooled, "token"));
  const rows = await box.sql("SELECT * FROM samples ORDER BY position");
  return rows.map((row) => ({ ...row, large: Number(row.large) }));
}

test("the rows of many batches, each with dictionaries of its own, arrive as they were", async () => {
  const text = fc.oneof(
    fc.string({ unit: "binary", maxLength: 70 }),
    fc.constantFrom("", "a\0b", "'\\", "é".repeat(9000)),
  );
  const row = fc.record({
    word: text,
    text,
    small: fc.nat(65_535),
    large: fc.maxSafeNat(),
    flag: fc.boolean(),
    list: fc.array(text, { maxLength: 3 }),
    pairs: fc.dictionary(text, text, { maxKeys: 3 }),
  });
  let position = 0;
  const batches = fc
    .sample(fc.array(row, { minLength: 1, maxLength: 20 }), { seed: 5, numRuns: 80 })
    .map((rows) => rows.map((fields) => ({ position: position++, ...fields })));
  expect(await storedOf(batches.map(chunkOf))).toEqual(batches.flat());
});

test.each([1, 255, 256, 257, 65_535, 65_536, 65_537])(
  "a dictionary of %i texts keeps them apart",
  async (count) => {
    const words = Array.from({ length: count }, (_, at) => `w${at}`);
    // Their keys are not in the table's order.
    const stored = await storedOf([chunkOf(words.map((word, position) => ({ ...EMPTY, word, position })))]);
    expect(stored.map(({ word }) => word).join()).toBe(words.join());
  },
);

test("a row that cannot be encoded is refused alone", async () => {
  const builder = new ChunkBuilder(table);
  for (const word of [undefined, 7]) expect(() => builder.append({ position: 0, ...EMPTY, word })).toThrow();
  builder.append({ position: 1, ...EMPTY, word: "kept" });
  expect(await storedOf([builder.build()])).toEqual([{ position: 1, ...EMPTY, word: "kept" }]);
});
