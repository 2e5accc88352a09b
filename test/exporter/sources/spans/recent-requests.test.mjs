import { expect, test } from "vitest";
import { RecentRequests } from "../../../../dist/exporter/sources/spans/recent-requests.js";

const START = Date.UTC(2026, 0, 1);

test.each([
  ["count up", (n) => ({ timestamp: START, nonce: n.toString(16).padStart(16, "0") })],
  [
    "differ in their first half",
    (n) => ({ timestamp: START, nonce: n.toString(16).padStart(8, "0").padEnd(16, "f") }),
  ],
  ["differ in time alone", (n) => ({ timestamp: START + n, nonce: "0".repeat(16) })],
])("keys that %s are new once, and the last 50,000 stay known", (_, keyOf) => {
  const recent = new RecentRequests();
  const keys = Array.from({ length: 170_000 }, (_, n) => keyOf(n));
  expect(keys.filter((key) => !recent.add(key))).toEqual([]);
  expect(keys.slice(-50_000).filter((key) => recent.add(key))).toEqual([]);
  expect(recent.add(keys[0])).toBe(true);
  expect(recent.completeSince).toBeGreaterThan(performance.timeOrigin);
});
