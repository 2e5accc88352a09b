import { expect, test } from "vitest";
import { BoundedNames } from "../../../../dist/exporter/sources/http/operations/bounded-names.js";

const HOUR = 3_600_000;
const range = (length) => Array.from({ length }, (_, at) => at);
const admitsWithin = (names, sightings, name, group, now = 0) =>
  range(sightings).some(() => names.admit(name, group, now));

test("names that come once stop at 25 in a group, and at 250 in all", () => {
  const names = new BoundedNames();
  expect(range(5000).filter((at) => names.admit(`a${at}`, "a", 0))).toHaveLength(25);
  expect(range(5000).filter((at) => names.admit(`b${at}`, `group ${at}`, 0))).toHaveLength(225);
  expect(names.admit("a0", "a", 0)).toBe(true);
  expect(range(4).map(() => names.admit("real", "a", 0))).toEqual([false, false, true, true]);
});

test("repeated names stop at 1,000, and then only an idle one gives way", () => {
  const names = new BoundedNames();
  expect(range(1500).filter((at) => admitsWithin(names, 10, `n${at}`, `group ${at}`))).toHaveLength(1000);
  expect(admitsWithin(names, 10, "new", "other", HOUR - 1)).toBe(false);
  for (const at of range(999)) names.admit(`n${at}`, `group ${at}`, HOUR - 1);
  expect(admitsWithin(names, 10, "new", "other", HOUR)).toBe(true);
  expect(admitsWithin(names, 10, "n999", "group 999", HOUR)).toBe(false);
  expect(names.admit("n0", "group 0", HOUR)).toBe(true);
});

test("a long name is never taken", () => {
  expect(admitsWithin(new BoundedNames(), 10, "n".repeat(121), "a")).toBe(false);
});
