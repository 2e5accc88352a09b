import fc from "fast-check";
import { expect, test } from "vitest";
import { EntryRecorder } from "../../../dist/exporter/recorders/entry-recorder.js";
import { foldRareSums } from "../../../dist/exporter/recorders/entry-sums.js";
import { makeFacts } from "../../support/seed.mjs";

const sumOf = (items, of) => items.reduce((sum, item) => sum + of(item), 0);

function recorded(inputs) {
  const facts = makeFacts();
  const recorder = new EntryRecorder({ kind: "mail", maxPerRequest: 5, summedData: ["bytes"] });
  for (const input of inputs) recorder.add(facts, input, 0);
  foldRareSums(facts);
  return facts.entries;
}

test("totals, counts by flag and summed data stay exact, however many names come", () => {
  const input = fc.record({
    name: fc.nat(3000).map(String),
    durationMs: fc.nat(50),
    flags: fc.subarray(["failed", "slow"]),
    data: fc.record({ bytes: fc.nat(99) }),
  });
  const property = fc.property(fc.array(input, { maxLength: 4000, size: "max" }), (inputs) => {
    const entries = recorded(inputs);
    expect(sumOf(entries, ({ count }) => count)).toBe(inputs.length);
    for (const of of [({ durationMs }) => durationMs, ({ data }) => Number(data.bytes)])
      expect(sumOf(entries, of)).toBe(sumOf(inputs, of));
    const isFailed = ({ flags }) => flags.includes("failed");
    expect(sumOf(entries.filter(isFailed), ({ count }) => count)).toBe(inputs.filter(isFailed).length);
    expect(new Set(entries.map(({ name }) => name)).size).toBeLessThanOrEqual(5 + 100 + 1);
  });
  fc.assert(property, { seed: 5, numRuns: 15 });
});

test("a frequent name stays although it comes last, and ids in flags make no more rows", () => {
  const rare = Array.from({ length: 5000 }, (_, n) => ({ name: `rare ${n}`, flags: [`id-${n}`] }));
  const entries = recorded([...rare, ...Array(9).fill({ name: "frequent" })]);
  expect(entries.filter(({ name }) => name === "frequent")).toMatchObject([{ count: 9, flags: ["summed"] }]);
  expect(entries.length).toBeLessThan(200);
});
