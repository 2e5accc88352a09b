import fc from "fast-check";
import { expect, test } from "vitest";
import {
  batchName,
  openBatch,
  parseBatchName,
  sealBatch,
} from "../../../dist/exporter/deliver/batch/batch-format.js";
import { firstShipment } from "../../../dist/exporter/deliver/spool/shipment.js";
import { backoffMs } from "../../../dist/exporter/runtime/backoff.js";
import { rowsOf } from "../../../dist/schema/encoding/encoded-rows.js";

const RUNS = { seed: 3, numRuns: 300 };
const origin = { service: "shop ☕", environment: "production" };
const rows = fc.array(
  fc.uint8Array({ minLength: 1, maxLength: 60 }).map((bytes) => Buffer.from(bytes)),
  { minLength: 1, maxLength: 30 },
);
function chunkOf(table, rows) {
  const ends = rows.map((_, at) => Buffer.concat(rows.slice(0, at + 1)).length);
  const starts = ends.map((end, at) => end - rows[at].length);
  return { table, columns: [["a", "text"]], bytes: Buffer.concat(rows), starts, ends };
}
const seal = (requests, entries = []) =>
  sealBatch(origin, [chunkOf("request_rows", requests), chunkOf("entry_rows", entries)]);
const rowsIn = (batch) =>
  rowsOf(openBatch(batch).chunks).map(({ start, end }) => batch.bytes.subarray(start, end));

test("a sealed batch opens to the same rows, and its name to the same label", () => {
  const property = fc.property(rows, rows, (requests, entries) => {
    const batch = seal(requests, entries);
    expect(openBatch(batch)).toMatchObject({ ...origin, isDamaged: false });
    expect(rowsIn(batch)).toEqual([...requests, ...entries]);
    expect(parseBatchName(batchName(batch.label))).toEqual({ ...batch.label, requests: requests.length });
  });
  fc.assert(property, RUNS);
});

test("a changed byte is noticed, and costs at most one row", () => {
  const property = fc.property(rows, fc.nat(), fc.integer({ min: 1, max: 255 }), (requests, at, flip) => {
    const batch = seal(requests);
    batch.bytes[at % batch.bytes.length] ^= flip;
    expect(openBatch(batch).isDamaged).toBe(true);
    const candidates = [requests, ...requests.map((_, index) => requests.toSpliced(index, 1))];
    expect(candidates).toContainEqual(rowsIn(batch));
  });
  fc.assert(property, RUNS);
});

test("a torn batch gives every row before the tear", () => {
  const requests = Array.from({ length: 20 }, (_, index) => Buffer.from(`<row ${index}>`));
  const { label, bytes } = seal(requests);
  for (let length = 0; length < bytes.length; length++) {
    const torn = { label, bytes: bytes.subarray(0, length) };
    expect(openBatch(torn).isDamaged).toBe(true);
    expect(rowsIn(torn)).toEqual(requests.filter((row) => torn.bytes.includes(row)));
  }
});

test("a recorded value that looks like a batch is never taken for rows", () => {
  const batch = seal([Buffer.from("first"), seal([Buffer.from("forged")]).bytes, Buffer.from("last")]);
  batch.bytes[batch.bytes.indexOf("first") + "first".length] = 0;
  expect(rowsIn(batch).map(String)).toEqual(["first", "last"]);
});

test.each([
  [3_000_000, 1],
  [600_000, 3],
  [100_000, 10],
  [1000, 256],
])("of batches of %i bytes, a shipment takes %i", (size, count) => {
  expect(firstShipment(Array(300).fill({ size }))).toHaveLength(count);
});

test("retries back off up to ten seconds, with jitter", () => {
  expect([1, 2, 3, 6, 5000].map((failures) => backoffMs(failures, 1))).toEqual([
    400, 800, 1600, 10_000, 10_000,
  ]);
  expect(backoffMs(3, 0)).toBe(800);
  expect(new Set([1, 2, 3, 4, 5].map(() => backoffMs(3))).size).toBeGreaterThan(1);
});
