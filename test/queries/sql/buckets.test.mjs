// Every query over time must cut it the same way: by the clock of the zone.
import { beforeAll, describe, expect, test } from "vitest";
import { holdingProcess } from "../../../dist/schema/engine/connection.js";
import { applyRetention } from "../../../dist/schema/store/retention.js";
import { suiteSandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { DAY, MINUTE } from "../../support/traffic.mjs";
import { ask, sum, tally } from "./counting.mjs";

const CENTURY = 36_500 * DAY;
const COUNT_COLUMN = {
  traffic: "requests",
  "latency-heatmap": "requests",
  visitors: "views",
  "pipeline-lag": undefined,
};

/** One request every five minutes, around the days on which clocks changed. */
const TIMES = ["2025-03-28", "2025-10-24", "2021-03-20"].flatMap((day) =>
  Array.from({ length: 5 * 288 }, (_, at) => Date.parse(day) + at * 5 * MINUTE),
);

const hours = (day, offset, first, last) =>
  Array.from({ length: last - first + 1 }, (_, at) => [
    `${day}T${String(first + at).padStart(2, "0")}:00:00${offset}`,
    12,
  ]);

const CASES = [
  [
    "hours in Tehran",
    { tz: "Asia/Tehran", from: "2025-03-29", to: "2025-03-30" },
    hours("2025-03-29", "+03:30", 0, 23),
  ],
  [
    "half hours in Kathmandu",
    { tz: "Asia/Kathmandu", from: "2025-03-29", to: "2025-03-29T01:00", bucket_seconds: "30m" },
    [
      ["2025-03-29T00:00:00+05:45", 6],
      ["2025-03-29T00:30:00+05:45", 6],
    ],
  ],
  [
    "the hours of a day that repeats one",
    { tz: "Europe/Berlin", from: "2025-10-26", to: "2025-10-27" },
    [...hours("2025-10-26", "+02:00", 0, 2), ...hours("2025-10-26", "+01:00", 2, 23)],
  ],
  [
    "the hours of a day that skips one",
    { tz: "Europe/Berlin", from: "2025-03-30", to: "2025-03-31" },
    [...hours("2025-03-30", "+01:00", 0, 1), ...hours("2025-03-30", "+02:00", 3, 23)],
  ],
  [
    "half days around a repeated hour",
    { tz: "Europe/Berlin", from: "2025-10-26", to: "2025-10-27", bucket_seconds: "12h" },
    [
      ["2025-10-26T00:00:00+02:00", 13 * 12],
      ["2025-10-26T12:00:00+01:00", 12 * 12],
    ],
  ],
  [
    "a day of 25 hours",
    { tz: "Europe/Berlin", from: "2025-10-25", to: "2025-10-28", bucket_seconds: "1d" },
    [
      ["2025-10-25T00:00:00+02:00", 288],
      ["2025-10-26T00:00:00+02:00", 300],
      ["2025-10-27T00:00:00+01:00", 288],
    ],
  ],
  [
    "a day without a midnight",
    { tz: "Asia/Tehran", from: "2021-03-21", to: "2021-03-24", bucket_seconds: "1d" },
    [
      ["2021-03-21T00:00:00+03:30", 288],
      ["2021-03-22T01:00:00+04:30", 276],
      ["2021-03-23T00:00:00+04:30", 288],
    ],
  ],
  [
    "weeks from Monday, empty ones too",
    { tz: "Asia/Tehran", from: "2025-03-29", to: "2025-04-08", bucket_seconds: "7d" },
    [
      ["2025-03-24T00:00:00+03:30", 576],
      ["2025-03-31T00:00:00+03:30", 576 + 42],
      ["2025-04-07T00:00:00+03:30", 0],
    ],
  ],
  [
    "calendar months",
    { tz: "Asia/Tehran", from: "2025-02-01", to: "2025-05-01", bucket_seconds: "30d" },
    [
      ["2025-02-01T00:00:00+03:30", 0],
      ["2025-03-01T00:00:00+03:30", 4 * 288 - 42],
      ["2025-04-01T00:00:00+03:30", 288 + 42],
    ],
  ],
];

describe.each([
  ["raw rows", { requests: CENTURY }, Object.keys(COUNT_COLUMN)],
  ["rollups", { rollups: CENTURY }, ["traffic", "latency-heatmap"]],
])("from %s", (_, retention, names) => {
  const box = suiteSandbox();

  beforeAll(async () => {
    await holdingProcess(applyRetention(box.store, "test-app", retention));
    await seedRequests(
      box,
      TIMES.map((timestamp) => ({ timestamp })),
    );
  });

  test.each(CASES)("%s", async (_, input, expected) => {
    for (const name of names) {
      const column = COUNT_COLUMN[name];
      const buckets = tally(
        await ask(box, name, input),
        ({ time }) => ({ time }),
        (rows) => ({ count: sum(rows, (row) => row[column] ?? 0) }),
      );
      expect(buckets, name).toEqual(expected.map(([time, count]) => ({ time, count: column ? count : 0 })));
    }
  });
});

describe("the width", () => {
  const box = suiteSandbox();

  test.each([
    [{ since: "1h" }, 60],
    [{ since: "6h" }, 900],
    [{ since: "24h" }, 3600],
    [{ since: "30d" }, 86_400],
    [{ since: "1y" }, 604_800],
    [{ since: "1h", bucket_seconds: 20 }, 30],
    [{ since: "30d", bucket_seconds: 1 }, 600],
    [{ since: "100y" }, 2_592_000],
  ])("for %j is %i seconds", async (input, seconds) => {
    for (const name of ["traffic", "visitors", "pipeline-lag"]) {
      const [first] = await ask(box, name, { from: undefined, ...input });
      expect(first.bucket_seconds, name).toBe(seconds);
    }
  });
});
