import fc from "fast-check";
import { expect, test } from "vitest";
import { timeRange } from "../../dist/queries/saved/parameters.js";
import { inZone, parseTime } from "../../dist/queries/time.js";

const ZONES = ["UTC", "Asia/Tehran", "America/New_York", "Asia/Kathmandu", "Australia/Lord_Howe"];

test("a time shown in a zone is the same instant, on that zone's clock", () => {
  const instant = fc.integer({ min: Date.UTC(2000, 0), max: Date.UTC(2040, 0) });
  const property = fc.property(instant, fc.constantFrom(...ZONES), (epochMs, timeZone) => {
    const shown = inZone(new Date(epochMs).toISOString(), timeZone);
    expect(parseTime(shown, "UTC")).toBe(epochMs);
    expect(shown.slice(0, 19).replace("T", " ")).toBe(
      new Date(epochMs).toLocaleString("sv-SE", { timeZone }),
    );
  });
  fc.assert(property, { seed: 5 });
});

test("a daylight-saving day is 23 hours long", () => {
  expect(parseTime("2026-03-09", "America/New_York") - parseTime("2026-03-08", "America/New_York")).toBe(
    23 * 3_600_000,
  );
});

test("the start of 1970 is a time like any other", () => {
  expect(parseTime("1970-01-01T00:00:00Z", "UTC")).toBe(0);
  expect(timeRange({ from: 0, to: 5 * 86_400_000 }, "UTC")).toEqual({ from: 0, to: 5 * 86_400_000 });
});
