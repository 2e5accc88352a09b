// The queries about single requests, what happened inside them, and their delivery.
import { beforeAll, expect, test } from "vitest";
import { suiteSandbox } from "../../support/sandbox.mjs";
import {
  BATCHES,
  DAY,
  DETAILED,
  HOUR,
  LOSSES,
  REQUESTS,
  START,
  seedTraffic,
} from "../../support/traffic.mjs";
import {
  ask,
  bucketTime,
  byEndpoint,
  expectDescending,
  expectRows,
  isError,
  iso,
  largest,
  percentile,
  rounded,
  sum,
  tally,
  visitorCount,
} from "./counting.mjs";

const box = suiteSandbox();
beforeAll(() => seedTraffic(box));

const ENTRIES = REQUESTS.flatMap((request) =>
  request.entries.map((entry, position) => ({
    ...entry,
    position,
    request,
    time: request.timestamp + entry.offsetMs,
  })),
);
const ofKind = (kind) => ENTRIES.filter((entry) => entry.kind === kind);
const flagged = (entries, flag) => entries.filter(({ flags }) => flags.includes(flag));
const calls = (entries) => sum(entries, ({ count }) => count);
const eachMs = ({ durationMs, count }) => durationMs / count;
const newestFirst = (entries) =>
  entries.toSorted((one, other) => other.time - one.time || other.position - one.position);
const idsOf = (requests) => requests.map(({ truth }) => truth.id);
const column = (rows, name) => rows.map((row) => row[name]);

function timings(entries) {
  const total = sum(entries, ({ durationMs }) => durationMs);
  return {
    total_ms: rounded(total, 2),
    avg_ms: rounded(total / calls(entries), 2),
    max_ms: rounded(eachMs(largest(entries, eachMs)), 2),
  };
}

function slowestExample(entries) {
  const slowest = entries.filter((entry) => eachMs(entry) === eachMs(largest(entries, eachMs)));
  return expect.toBeOneOf(slowest.map(({ request }) => request.truth.id));
}

test("slowest leaves out long-lived requests and unknown durations", async () => {
  const timed = REQUESTS.filter(({ truth }) => truth.isTimed).sort(
    (one, other) => other.durationMs - one.durationMs,
  );
  const expected = timed.slice(0, 25).map(({ truth, durationMs, status }) => ({
    id: truth.id,
    path: truth.path,
    duration_ms: durationMs,
    status,
  }));
  expect(await ask(box, "slowest", { limit: 25 })).toMatchObject(expected);
});

test.each([
  [{}, () => true],
  [{ errors: true }, isError],
  [{ status: [302, 404] }, ({ status }) => status === 302 || status === 404],
  [{ path: "/café" }, ({ truth }) => truth.path === "/café"],
  [{ path: "caf%C3%A9" }, ({ truth }) => truth.path === "/café"],
])("recent with %j", async (input, fits) => {
  const expected = REQUESTS.filter(fits).reverse().slice(0, 30);
  expect(await ask(box, "recent", { limit: 30, ...input })).toMatchObject(
    expected.map(({ truth, timestamp, durationMs }) => ({
      id: truth.id,
      timestamp: iso(timestamp),
      path: truth.path,
      duration_ms: durationMs ?? null,
    })),
  );
});

test("recent gives the same from the last hour alone as from the whole range", async () => {
  const to = REQUESTS[1000].timestamp;
  const inLastHour = sum(REQUESTS, ({ timestamp }) => timestamp < to && timestamp >= to - HOUR);
  expect(inLastHour).toBeGreaterThan(0);
  for (const limit of [inLastHour, inLastHour + 1]) {
    expect(column(await ask(box, "recent", { to, limit }), "id")).toEqual(
      idsOf(REQUESTS.slice(1000 - limit, 1000)).reverse(),
    );
  }
});

test("unregistered keeps escapes that are ASCII or not UTF-8", async () => {
  const expected = tally(
    REQUESTS.filter(({ route }) => route === ""),
    ({ truth }) => ({ path: truth.path }),
    (group) => ({
      requests: group.length,
      status: 404,
      last_seen: iso(group.at(-1).timestamp),
      example_request_id: group.at(-1).truth.id,
    }),
  );
  expectRows(await ask(box, "unregistered"), expected, "path");
});

test("captures", async () => {
  const expected = tally(
    REQUESTS.filter(({ truth }) => truth.label === "product"),
    ({ truth }) => ({ label: "product", captures: truth.captures }),
    (group) => ({
      requests: group.length,
      visitors: visitorCount(group.filter(({ truth }) => !truth.bot)),
      example_request_id: group.at(-1).truth.id,
    }),
  );
  expectRows(await ask(box, "captures"), expected, "captures");
  expect(await ask(box, "captures", { label: "cart" })).toEqual([]);
});

test("request gives the whole timeline, outside the range too", async () => {
  const entries = DETAILED.entries.toSorted((one, other) => one.offsetMs - other.offsetMs);
  expect(
    await ask(box, "request", { from: "2020-01-01", to: "2020-01-02", id: DETAILED.truth.id.toUpperCase() }),
  ).toMatchObject([
    {
      kind: "request",
      name: `${DETAILED.method} ${DETAILED.target}`,
      message: String(DETAILED.status),
      data: { route: "/cart" },
    },
    ...entries.map(({ kind, name, offsetMs, durationMs, count, flags, data }) => ({
      kind,
      name,
      offset_ms: offsetMs,
      duration_ms: rounded(durationMs, 2),
      count,
      flags,
      data,
    })),
    { kind: "event", name: DETAILED.events[0].name, data: { plan: "pro" } },
  ]);
});

test("payload", async () => {
  expect(await ask(box, "payload")).toEqual([DETAILED.payload]);
});

test.each(["request", "payload"])(
  "%s finds nothing for an unknown id, and refuses what is no id",
  async (name) => {
    for (const digit of ["0", "7", "f"]) expect(await ask(box, name, { id: digit.repeat(32) })).toEqual([]);
    for (const id of ["", "abc", "z".repeat(32)])
      await expect(ask(box, name, { id })).rejects.toThrow(/^a request id is 32 hex/);
  },
);

test.each([
  ["slow-queries", {}, flagged(ofKind("query"), "slow")],
  ["slow-queries", { min_ms: 30 }, ofKind("query").filter((entry) => eachMs(entry) >= 30)],
  ["frequent-queries", {}, ofKind("query")],
  [
    "frequent-queries",
    { search: "from ITEMS" },
    ofKind("query").filter(({ name }) => name.includes("items")),
  ],
])("%s with %j", async (name, input, entries) => {
  const expected = tally(
    entries,
    (entry) => ({ statement: entry.name }),
    (group) => ({ calls: calls(group), ...timings(group), example_request_id: slowestExample(group) }),
  );
  expectRows(await ask(box, name, input), expected, "statement");
});

test("n-plus-one counts the repeats past the cap", async () => {
  const guilty = REQUESTS.filter(({ entries }) => flagged(entries, "n_plus_one").length > 0);
  const expected = tally(guilty, byEndpoint, (group) => {
    const worst = largest(group.toReversed(), ({ queryCount }) => queryCount);
    return {
      statement: "SELECT price FROM items WHERE id = ?",
      requests: group.length,
      avg_repeats: rounded(sum(group, ({ queryCount }) => queryCount) / group.length, 2),
      max_repeats: worst.queryCount,
      total_ms: rounded(
        sum(group, ({ dbMs }) => dbMs),
        2,
      ),
      example_request_id: worst.truth.id,
    };
  });
  expectRows(await ask(box, "n-plus-one"), expected, "method");
});

test("cache", async () => {
  const expected = tally(
    ofKind("cache"),
    ({ name, request }) => ({ store: name, ...byEndpoint(request) }),
    (group) => {
      const [reads, hits] = [group.length * 2, sum(group, ({ data }) => data.hits)];
      return { reads, hits, misses: reads - hits, hit_rate: rounded(hits / reads) };
    },
  );
  expectRows(await ask(box, "cache"), expected, "store");
});

test("outgoing gives a failed call as its example", async () => {
  const expected = tally(
    ofKind("call"),
    ({ name }) => ({ host: name }),
    (group) => {
      const failed = flagged(group, "failed");
      return {
        calls: group.length,
        failed: failed.length,
        error_rate: rounded(failed.length / group.length),
        ...timings(group),
        p95_ms: rounded(percentile(group.map(eachMs), 95), 2),
        statuses: { 200: group.length - failed.length, 503: failed.length },
        example_request_id: slowestExample(failed),
      };
    },
  );
  expectRows(await ask(box, "outgoing"), expected, "host");
});

test("exceptions", async () => {
  const expected = tally(
    ofKind("exception"),
    ({ name }) => ({ exception: name }),
    (group) => ({
      message: group.at(-1).message,
      count: group.length,
      unhandled: flagged(group, "unhandled").length,
      crashes: flagged(group, "crash").length,
      first_seen: iso(group[0].request.timestamp),
      last_seen: iso(group.at(-1).request.timestamp),
      example_request_ids: idsOf(column(group, "request")).slice(-3).reverse(),
    }),
  );
  const rows = await ask(box, "exceptions");
  expectRows(rows, expected, "exception");
  expectDescending(rows, "count");
  expect(column(await ask(box, "exceptions", { search: "rangeerror" }), "exception")).toEqual([
    "RangeError at cart.js:7",
  ]);
});

test.each([
  [{}, () => true],
  [{ level: "WARN" }, ({ name }) => name === "warn" || name === "error"],
  [{ search: "line 1" }, ({ message }) => message.startsWith("Line 1")],
])("logs with %j", async (input, fits) => {
  expect(await ask(box, "logs", input)).toMatchObject(
    newestFirst(ofKind("log").filter(fits)).map(({ time, name, message, request }) => ({
      time: iso(time),
      level: name,
      message,
      logger: "pino",
      request_id: request.truth.id,
    })),
  );
});

test("custom-recorders", async () => {
  expect(await ask(box, "custom-recorders")).toEqual([{ kind: "mail" }]);
});

test("recorders", async () => {
  const expected = tally(
    ENTRIES,
    ({ kind }) => ({ kind }),
    (group) => ({
      count: calls(group),
      failed: flagged(group, "failed").length,
      total_ms: timings(group).total_ms,
      example_request_id: group.at(-1).request.truth.id,
    }),
  );
  expectRows(await ask(box, "recorders"), expected, "kind");
});

test.each([
  [{ kind: "query" }, ({ kind }) => kind === "query"],
  [{ kind: "mail", name: "receipt" }, ({ name }) => name === "receipt"],
  [{ tag: "team" }, ({ kind }) => kind === "mail"],
  [{ kind: "mail", tag: "team:red" }, ({ tags }) => tags.team === "red"],
])("entries and entry-groups with %j", async (input, fits) => {
  const entries = ENTRIES.filter(fits);
  expect(await ask(box, "entries", input)).toMatchObject(
    newestFirst(entries).map(({ name, count, tags, request }) => ({
      name,
      count,
      tags,
      request_id: request.truth.id,
    })),
  );
  const groups = tally(
    entries,
    ({ kind, name }) => ({ kind, name }),
    (group) => ({ count: calls(group), ...timings(group) }),
  );
  expectRows(await ask(box, "entry-groups", input), groups, "name");
});

test("entries by flag", async () => {
  expect(await ask(box, "entries", { flag: "crash" })).toHaveLength(flagged(ENTRIES, "crash").length);
});

test("pipeline-lag", async () => {
  const expected = Array.from({ length: 10 }, (_, day) => {
    const isThatDay = ({ timestamp }) => Math.floor((timestamp - START) / DAY) === day;
    const batches = BATCHES.filter(isThatDay);
    const lags = batches.map(({ timestamp, delivered_at }) => delivered_at - timestamp);
    const unstored = (wanted) =>
      sum(LOSSES.filter(isThatDay), ({ reason, requests }) => (reason === wanted ? requests : 0));
    return {
      time: bucketTime(START + day * DAY),
      batches: batches.length,
      requests: sum(batches, ({ requests }) => requests),
      avg_lag_ms: rounded(sum(lags, Number) / lags.length, 1),
      max_lag_ms: percentile(lags, 100),
      lost: unstored("spool_full"),
      over_quota: unstored("over_quota"),
    };
  });
  expect(await ask(box, "pipeline-lag")).toMatchObject(expected);
});

test("losses", async () => {
  const expected = tally(
    LOSSES,
    ({ reason, endpoint }) => ({ reason, endpoint }),
    (group) => ({ requests: sum(group, ({ requests }) => requests) }),
  );
  expectRows(await ask(box, "losses"), expected, "endpoint");
});

test("storage", async () => {
  const rows = Object.fromEntries((await ask(box, "storage")).map(({ table, rows }) => [table, rows]));
  expect(rows).toMatchObject({
    request_rows: REQUESTS.length,
    entry_rows: ENTRIES.length,
    loss_rows: LOSSES.length,
  });
});
