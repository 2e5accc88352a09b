// The queries that can read rollups, on each of the ways that their rows can come.
import { beforeAll, describe, expect, test } from "vitest";
import { holdingProcess } from "../../../dist/schema/engine/connection.js";
import { applyRetention } from "../../../dist/schema/store/retention.js";
import { suiteSandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import {
  DAY,
  END,
  HOUR,
  LOSSES,
  MINUTE,
  ODD_ROUTE,
  ODD_SERVICE,
  REQUESTS,
  START,
  seedTraffic,
} from "../../support/traffic.mjs";
import {
  ask,
  between,
  bucketTime,
  byEndpoint,
  durations,
  expectDescending,
  expectRows,
  isError,
  percentile,
  rounded,
  sum,
  tally,
} from "./counting.mjs";

const SERVICES = ["shop", ODD_SERVICE];
/** Inside a quarter of an hour that has requests on both sides. */
const splitNear = (at) =>
  REQUESTS.find((request, n) => n > at && request.timestamp - REQUESTS[n - 1].timestamp < 20_000).timestamp;
const UNEVEN = { from: splitNear(100), to: splitNear(REQUESTS.length - 200) };

const CRASHING = [
  { route: "/a", status: 200, exceptionType: "TypeError" },
  { route: "/a", status: 500, exceptionType: "RangeError" },
  { route: "/a", status: 200 },
  { route: "/b", status: 200, exceptionType: "TypeError" },
].map((request, at) => ({ ...request, service: "crashing", timestamp: START + 3 * DAY + at }));

const WAYS = [
  { way: "raw rows", range: UNEVEN, slack: 0, prepare: () => undefined },
  {
    way: "rollups, with raw rows at the edges",
    range: UNEVEN,
    slack: 0.011,
    prepare: (box) =>
      seedRequests(
        box,
        Array.from({ length: 100_001 }, (_, at) => ({ service: "busy", timestamp: START + 2 * DAY + at })),
      ),
  },
  {
    way: "rollups of expired requests",
    range: { from: START, to: END },
    slack: 0.011,
    hasExpired: true,
    async prepare(box) {
      for (const service of SERVICES)
        await holdingProcess(applyRetention(box.store, service, { requests: 1000 }));
    },
  },
];

describe.each(WAYS)("from $way", ({ range, slack, hasExpired, prepare }) => {
  const box = suiteSandbox();
  const run = (name, input) => ask(box, name, { ...range, service: SERVICES, ...input });
  const inRange = ({ timestamp }) => timestamp >= range.from && timestamp < range.to;
  const requests = REQUESTS.filter(inRange);
  const overQuota = LOSSES.filter((loss) => inRange(loss) && loss.reason === "over_quota");
  const approximate = slack > 0;

  function latency(group, percent) {
    const exact = percentile(durations(group), percent);
    return exact && between(exact * (1 - slack), exact * (1 + slack));
  }
  const answeredIn = (group, ms) =>
    durations(group.filter((request) => !isError(request))).filter((took) => took <= ms).length;
  const score = (group, ms) =>
    (answeredIn(group, ms) + answeredIn(group, 4 * ms)) / 2 / durations(group).length;
  const apdex = (group, ms = 500) =>
    durations(group).length === 0
      ? null
      : between(score(group, ms * (1 - slack)) - 0.00005, score(group, ms * (1 + slack)) + 0.00005);
  const figures = (group) => ({
    requests: group.length,
    errors: sum(group, isError),
    error_rate: rounded(sum(group, isError) / group.length),
    p50_ms: latency(group, 50),
    p95_ms: latency(group, 95),
    p99_ms: latency(group, 99),
  });
  const lost = (test) => sum(overQuota.filter(test), (loss) => loss.requests);

  beforeAll(async () => {
    await seedTraffic(box);
    await seedRequests(box, CRASHING);
    await prepare(box);
  });

  test("endpoints, with one that has only requests over quota", async () => {
    const stored = tally(requests, byEndpoint, (group) => ({ ...figures(group), approximate }));
    const expected = [...stored, { method: "GET", endpoint: "/only-over-quota", ...figures([]) }].map(
      (row) => ({
        ...row,
        over_quota: lost(({ method, endpoint }) => method === row.method && endpoint === row.endpoint),
      }),
    );
    expectRows(await run("endpoints"), expected, "method", "endpoint");
  });

  test.each([
    [{}, () => true],
    [{ service: ODD_SERVICE }, ({ service }) => service === ODD_SERVICE],
    [{ environment: ["production", ""] }, ({ environment }) => environment !== "staging"],
    [{ endpoint: [ODD_ROUTE, "/cart"] }, (row) => [ODD_ROUTE, "/cart"].includes(row.route ?? row.endpoint)],
  ])("overview of %j", async (filter, fits) => {
    const group = requests.filter(fits);
    const avg_ms = rounded(sum(durations(group), Number) / durations(group).length, 3);
    expect(await run("overview", filter)).toEqual([
      { ...figures(group), avg_ms, apdex: apdex(group), over_quota: lost(fits), approximate, exceptions: 0 },
    ]);
  });

  test("exceptions count under any status, apart from errors", async () => {
    const service = "crashing";
    expect(await run("overview", { service })).toMatchObject([{ requests: 4, errors: 1, exceptions: 3 }]);
    expect(await run("overview", { service, endpoint: "/b" })).toMatchObject([
      { requests: 1, exceptions: 1 },
    ]);
    expect(await run("endpoints", { service })).toMatchObject([
      { endpoint: "/a", errors: 1, exceptions: 2 },
      { endpoint: "/b", errors: 0, exceptions: 1 },
    ]);
  });

  test("overview of nothing has no latency", async () => {
    expect(await run("overview", { service: "none" })).toMatchObject([{ ...figures([]), apdex: null }]);
  });

  test.each([
    ["1d", DAY, {}],
    ["6h", 6 * HOUR, { endpoint: "/cart" }],
    ["5m", hasExpired ? 15 * MINUTE : 5 * MINUTE, {}],
    ["4m", hasExpired ? 15 * MINUTE : 5 * MINUTE, { endpoint: "/cart" }],
  ])("traffic in buckets of %s", async (bucket_seconds, width, filter) => {
    const expected = [];
    for (let start = Math.floor(range.from / width) * width; start < range.to; start += width) {
      const fits = (row) =>
        row.timestamp >= start &&
        row.timestamp < start + width &&
        (!filter.endpoint || (row.route ?? row.endpoint) === filter.endpoint);
      const group = requests.filter(fits);
      const client_errors = sum(group, ({ status }) => status === 404);
      expected.push({
        time: bucketTime(start),
        ...figures(group),
        client_errors,
        apdex: apdex(group),
        over_quota: lost(fits),
        bucket_seconds: width / 1000,
      });
    }
    expect(await run("traffic", { bucket_seconds, ...filter })).toMatchObject(expected);
  });

  test.each([
    ["1d", { endpoint: "/cart" }],
    ["10m", {}],
  ])("latency-heatmap in buckets of %s", async (bucket_seconds, filter) => {
    const to = range.from + (bucket_seconds === "1d" ? 5 * DAY : 12 * HOUR);
    const cells = await run("latency-heatmap", { bucket_seconds, to, ...filter });
    const times = [...new Set(cells.map(({ time }) => Date.parse(time)))];
    const group = requests.filter(
      ({ timestamp, route }) => timestamp < to && route === (filter.endpoint ?? route),
    );
    expect(sum(cells, (cell) => cell.requests)).toBe(durations(group).length);
    expect(cells.length).toBe(times.length * 14);
    for (const { time, from_ms, to_ms, requests: found } of cells) {
      const start = Date.parse(time);
      const all = durations(
        group.filter(({ timestamp }) => timestamp >= start && timestamp < start + times[1] - times[0]),
      );
      const inBand = (give) =>
        sum(all, (ms) => ms >= from_ms * (1 - give) && (to_ms === null || ms < to_ms * (1 + give)));
      expect(found).toEqual(between(inBand(-slack), inBand(slack)));
    }
  });

  test("statuses", async () => {
    const share = (group) => ({ requests: group.length, share: rounded(group.length / requests.length) });
    expectRows(
      await run("statuses"),
      tally(requests, ({ status }) => ({ status }), share),
      "status",
    );
  });

  test("labels", async () => {
    const labelled = requests.filter(({ truth }) => truth.label);
    expectRows(
      await run("labels"),
      tally(labelled, ({ truth }) => ({ label: truth.label }), figures),
      "label",
    );
  });

  test("duration-tags, which overlap", async () => {
    const all = durations(requests);
    const tags = { fast: (ms) => ms < 100, slow: (ms) => ms >= 500, critical: (ms) => ms >= 1500 };
    const expected = Object.entries(tags).map(([tag, fits]) => ({
      tag,
      requests: sum(all, fits),
      share: rounded(sum(all, fits) / all.length),
    }));
    expectRows(await run("duration-tags"), expected, "tag");
  });

  test("apdex", async () => {
    const expected = tally(requests, byEndpoint, (group) => ({
      apdex: apdex(group, 100),
      requests: durations(group).length,
      satisfied: between(answeredIn(group, 100 * (1 - slack)), answeredIn(group, 100 * (1 + slack))),
      approximate,
    }));
    const rows = await run("apdex", { apdex_ms: 100 });
    expectRows(rows, expected, "method", "endpoint");
    expectDescending(rows.toReversed(), "apdex");
  });

  test("endpoint-costs", async () => {
    const expected = tally(requests, byEndpoint, (group) => {
      const mean = (field, digits) => rounded(sum(group, (request) => request[field]) / group.length, digits);
      const total = sum(durations(group), Number);
      return {
        requests: group.length,
        total_ms: rounded(total, 3),
        share: rounded(total / sum(durations(requests), Number)),
        avg_ms: rounded(total / durations(group).length, 3),
        avg_queries: mean("queryCount", 2),
        avg_db_ms: mean("dbMs", 2),
        avg_calls: mean("callCount", 2),
        avg_call_ms: mean("callMs", 2),
        avg_response_bytes: mean("responseBytes", 0),
        cache_hit_rate: rounded(
          sum(group, ({ cacheHits }) => cacheHits) / sum(group, ({ cacheReads }) => cacheReads),
        ),
      };
    });
    expectRows(await run("endpoint-costs"), expected, "method", "endpoint");
  });

  test("releases, services and endpoint-names", async () => {
    const releases = tally(
      requests,
      ({ service, release }) => ({ service, release }),
      (group) => ({ requests: group.length, p95_ms: latency(group, 95), approximate }),
    );
    expectRows(await run("releases"), releases, "service", "release");
    const services = tally(
      requests,
      ({ service, environment }) => ({ service, environment }),
      (group, key) => ({
        requests: group.length,
        over_quota: lost(
          ({ service, environment }) => service === key.service && environment === key.environment,
        ),
      }),
    );
    expectRows(await run("services"), services, "service", "environment");
    const names = new Set([...requests.map(({ truth }) => truth.endpoint), "/only-over-quota"]);
    expect((await run("endpoint-names")).map(({ endpoint }) => endpoint)).toEqual([...names].sort());
  });

  const ofRelease = (name) => (request) => inRange(request) && request.release === name;
  const during =
    (first, last) =>
    ({ timestamp }) =>
      timestamp >= START + first * DAY && timestamp < START + last * DAY;
  const days = (first, last) => ({ from: START + first * DAY, to: START + last * DAY });

  test.each([
    ["the newest release with the one before", {}, ofRelease("1.9.0"), ofRelease("1.10.0"), "1.9.0"],
    [
      "a release with the one before",
      { release: "1.10.0" },
      ofRelease("1.9.0"),
      ofRelease("1.10.0"),
      "1.9.0",
    ],
    [
      "a baseline with the newest other",
      { baseline: "1.10.0" },
      ofRelease("1.10.0"),
      ofRelease("1.9.0"),
      "1.10.0",
    ],
    ["periods where there is one release", days(6, 9), during(3, 6), during(6, 9), "earlier period"],
    ["periods when asked to", { ...days(5, 9), periods: true }, during(1, 5), during(5, 9), "earlier period"],
    [
      "an earlier period",
      { ...days(7, 9), offset_seconds: "7d" },
      during(0, 2),
      during(7, 9),
      "earlier period",
    ],
  ])("regressions compares %s", async (_, input, isBefore, isAfter, baseline) => {
    const side = (group, suffix) => ({
      [`requests_${suffix}`]: group.length,
      [`p95_${suffix}_ms`]: latency(group, 95),
      [`error_rate_${suffix}`]: rounded(sum(group, isError) / group.length),
      [`queries_${suffix}`]: rounded(sum(group, ({ queryCount }) => queryCount) / group.length, 2),
    });
    const expected = tally(
      REQUESTS,
      (request) => ({ service: request.service, ...byEndpoint(request) }),
      (group) => ({
        baseline,
        ...side(group.filter(isBefore), "before"),
        ...side(group.filter(isAfter), "after"),
      }),
    ).filter((row) => row.requests_before > 0 && row.requests_after > 0);
    expectRows(await run("regressions", input), expected, "service", "method", "endpoint");
  });

  test("regressions puts the endpoint that got slower and chattier first", async () => {
    const [first] = await run("regressions", { service: "shop" });
    expect(first).toMatchObject({ endpoint: "/cart", worse: expect.arrayContaining(["latency", "queries"]) });
  });

  test("outages, where requests that were not stored are traffic too", async () => {
    const times = [...requests, ...LOSSES.filter(inRange)].filter(({ service }) => service === "shop");
    const isRolledUp = (row) => hasExpired && row.truth !== undefined;
    const quarterOf = ({ timestamp }) => timestamp - (timestamp % (15 * MINUTE));
    const busy = times
      .map((row) =>
        isRolledUp(row) ? [quarterOf(row), quarterOf(row) + 15 * MINUTE] : [row.timestamp, row.timestamp],
      )
      .sort(([one], [other]) => one - other);
    const expected = [];
    let quietSince = busy[0][1];
    for (const [first, last] of [...busy, [range.to]]) {
      if (first - quietSince >= 10 * MINUTE)
        expected.unshift([quietSince, first, (first - quietSince) / 1000, last === undefined]);
      quietSince = Math.max(quietSince, last);
    }
    const rows = await run("outages", { service: "shop", gap_seconds: "10m" });
    expect(
      rows.map((row) => [Date.parse(row.started), Date.parse(row.ended), row.seconds, row.ongoing]),
    ).toEqual(expected);
    expect(rows.some((row) => row.approximate)).toBe(Boolean(hasExpired));
  });
});
