import { beforeAll, describe, expect, test, vi } from "vitest";
import { createClient } from "../../dist/index.js";
import { visitCounters } from "../../dist/queries/visits/visit-counters.js";
import { rowsReadBy } from "../support/rows-read.mjs";
import { sandbox, suiteSandbox } from "../support/sandbox.mjs";
import { seededRandom, seedRequests } from "../support/seed.mjs";
import { eventually, freePort } from "../support/wait.mjs";

const HOUR = 3_600_000;
const NOW = Date.now();
const ADDRESS = { type: "ip", id: "192.0.2.1" };
const iso = (time) => new Date(time).toISOString();
const countersOf = (box, options) => createClient({ clickhouseUrl: box.url, ...options }).visits;

const request = ({ time = NOW - 1, type = "post", id = "1", by = ADDRESS, fields = {}, service }) => ({
  timestamp: time,
  service,
  visits: [{ resourceType: type, resourceId: id, by, fields }],
});
const seed = (box, visits) => seedRequests(box, visits.map(request));

describe("over seeded visits, most of them older than any request that is kept", () => {
  const box = suiteSandbox();
  const visits = countersOf(box);
  const random = seededRandom(11);
  const pick = (values) => values[Math.floor(random() ** 2 * values.length)];
  const VISITORS = [
    { type: "user", id: "7" },
    { type: "account", id: "7" },
    ADDRESS,
    { type: "user", id: "8" },
  ];
  const IDS = ["1", "9007199254740993", "it's \\ é\t", "9007199254740992"];
  const ALL = Array.from({ length: 200 }, (_, at) => ({
    time: NOW - (200 - at) * 50 * HOUR,
    type: pick(["post", "video"]),
    id: pick(IDS),
    by: pick(VISITORS),
    fields: { via: pick(["feed", "mail"]) },
    service: pick(["blog", "shop"]),
  }));
  beforeAll(() => seed(box, ALL));

  function summarise(rows, sideOf) {
    const groups = new Map();
    for (const row of rows) {
      const { type, id } = sideOf(row);
      const group = groups.get(`${type} ${id}`) ?? { type, id, count: 0, firstVisit: iso(row.time) };
      groups.set(`${type} ${id}`, { ...group, count: group.count + 1, lastVisit: iso(row.time) });
    }
    return [...groups.values()].sort((one, other) => other.lastVisit.localeCompare(one.lastVisit));
  }
  const visitorsOf = (rows) => summarise(rows, (row) => row.by);
  const resourcesOf = (rows) => summarise(rows, (row) => row);
  const where = (fits) => ALL.filter(fits);

  test.for([
    [{}, ALL],
    [{ type: "post", id: 1 }, where(({ type, id }) => type === "post" && id === "1")],
    [{ id: [9007199254740993n, IDS[2]] }, where(({ id }) => id === IDS[1] || id === IDS[2])],
    [{ type: "video" }, where(({ type }) => type === "video")],
    [{ type: "none" }, []],
    [{ by: { type: "account", id: 7 } }, where(({ by }) => by === VISITORS[1])],
    [{ by: "::ffff:192.0.2.1" }, where(({ by }) => by === ADDRESS)],
    [{ ip: "192.0.2.1" }, where(({ by }) => by === ADDRESS)],
    [{ byType: "user" }, where(({ by }) => by.type === "user")],
    [{ since: "30d" }, where(({ time }) => time > NOW - 720 * HOUR)],
    [{ since: iso(ALL[150].time) }, ALL.slice(150)],
    [{ between: [new Date(ALL[20].time), ALL[60].time] }, ALL.slice(20, 60)],
    [{ type: "video", latest: 9 }, where(({ type }) => type === "video").slice(-9)],
    [
      { fields: { via: "mail" }, service: "shop" },
      where((row) => row.fields.via === "mail" && row.service === "shop"),
    ],
    [{ environment: "staging" }, []],
  ])("every operation agrees with a plain count for %o", async ([filter, rows]) => {
    expect(await visits.visited(filter)).toBe(rows.length > 0);
    expect(await visits.total(filter)).toBe(rows.length);
    expect(await visits.unique(filter)).toBe(visitorsOf(rows).length);
    expect(await visits.visitors(filter)).toEqual(visitorsOf(rows));
    expect(await visits.resources(filter)).toEqual(resourcesOf(rows));
    expect(await visits.list({ ...filter, order: "asc" })).toMatchObject(
      rows.map(({ time, type, id, by, fields }) => ({ time: iso(time), type, id, by, fields })),
    );
  });

  test("visitedBy tells types apart", async () => {
    expect(await visits.visitedBy({ type: "post", id: 1, by: { type: "user", id: 7 } })).toBe(true);
    expect(await visits.visitedBy({ type: "post", id: 1, by: { type: "account", id: 8 } })).toBe(false);
  });

  test.for([undefined, 3])("counts answers for each id in order, with latest: %s", async (latest) => {
    const ids = ["missing", ...IDS];
    const expected = ids.map((id) => {
      const rows = where((row) => row.type === "post" && row.id === id).slice(-(latest ?? ALL.length));
      return { id, total: rows.length, unique: visitorsOf(rows).length };
    });
    expect(await visits.counts({ type: "post", id: ids, latest })).toEqual(expected);
  });

  test("a range of counts includes both ends", async () => {
    const [, minCount, maxCount] = visitorsOf(ALL)
      .map(({ count }) => count)
      .sort((a, b) => a - b);
    const range = { minCount, maxCount };
    const fits = ({ count }) => count >= minCount && count <= maxCount;
    expect(await visits.visitors(range)).toEqual(visitorsOf(ALL).filter(fits));
    expect(await visits.resources(range)).toEqual(resourcesOf(ALL).filter(fits));
    expect([await visits.total(range), await visits.unique(range)]).toEqual([minCount + maxCount, 2]);
  });

  test.for([
    ["time", (row) => Date.parse(row.lastVisit)],
    ["firstVisit", (row) => Date.parse(row.firstVisit)],
    ["count", (row) => row.count],
  ])("sorts by %s both ways, and pages", async ([sort, value]) => {
    for (const [method, rows] of [
      ["visitors", visitorsOf(ALL)],
      ["resources", resourcesOf(ALL)],
    ]) {
      const rising = rows.map(value).sort((a, b) => a - b);
      const read = async (options) => (await visits[method]({ sort, ...options })).map(value);
      expect(await read({ order: "asc" })).toEqual(rising);
      expect(await read({ limit: 2, offset: 1 })).toEqual(rising.toReversed().slice(1, 3));
    }
  });

  test("times follow the zone", async () => {
    expect((await visits.list({ limit: 1, tz: "Asia/Tehran" }))[0].time).toMatch(/\+03:30$/);
  });

  test.for([
    ["total", "post", '"filter": expected an object'],
    ["total", { tpye: "post" }, 'Did you mean "type"?'],
    ["total", { type: "post", id: null }, '"id": expected'],
    ["total", { by: 7 }, '"by": expected an IP address'],
    ["total", { since: "lately" }, '"since": expected'],
    ["visitedBy", { type: "post" }, '"by" is missing'],
    ["counts", { type: "post", id: Array(1001).fill(1) }, "at most 1000 values"],
    ["reset", {}, '"type" is missing'],
    ["reset", { type: "post", id: undefined }, '"id" is missing'],
    ["reset", { type: "post", id: "" }, '"id": expected'],
    ["reset", { type: "post", by: "192.0.2.1" }, 'unknown filter "by"'],
  ])("%s refuses wrong input (%#)", async ([method, filter, message]) => {
    await expect(visits[method](filter)).rejects.toThrow(message);
  });
});

test("a reset holds against late visits up to its millisecond, and touches nothing else", async () => {
  const box = sandbox();
  const visits = countersOf(box);
  const totals = async () =>
    (await visits.resources()).map(({ type, id, count }) => `${type} ${id}: ${count}`).sort();
  await seed(box, [{}, { id: "2" }, { type: "video" }]);
  await visits.reset({ type: "post", id: 1 });
  await visits.reset({ type: "post", id: [] });
  const [{ at }] = await box.sql("SELECT toUnixTimestamp64Milli(reset_at) AS at FROM visit_resets");
  expect(Date.now()).toBeGreaterThan(at);
  await seed(box, [{ time: at - 1 }, { time: at }, { time: at + 1 }]);
  expect(await totals()).toEqual(["post 1: 1", "post 2: 1", "video 1: 1"]);
  await visits.reset({ type: "post" });
  expect(await totals()).toEqual(["video 1: 1"]);
  expect(await box.cliRows(["query", "top-resources"])).toMatchObject([{ resource_type: "video" }]);
});

test("a resource's counter reads only its own rows", async () => {
  const box = sandbox();
  const { writer } = await box.store.server();
  const numbered = "'post', toString(number % 50000)";
  for (const query of [
    `INSERT INTO visit_rows (resource_type, resource_id, timestamp, nonce) SELECT ${numbered}, now64(3), number FROM numbers(200000)`,
    `INSERT INTO visit_resets SELECT ${numbered}, now64(3) - 60 FROM numbers(50000)`,
  ])
    await writer.command({ query });
  const rowsRead = await rowsReadBy(box.store, async () => {
    expect(await visitCounters(box.store).total({ type: "post", id: 4242 })).toBe(4);
  });
  // Rows are read in granules of 8192: one of visits and two of resets.
  expect(Math.max(...rowsRead)).toBeLessThanOrEqual(3 * 8192);
});

test("the cache reuses an answer until it is old or a reset changes it", async () => {
  const box = sandbox();
  const [cached, brief] = [countersOf(box, { cache: "1h" }), countersOf(box, { cache: "50ms" })];
  const [one, two] = [1, 2].map((id) => ({ type: "post", id }));
  await seed(box, [{}, { id: "2" }]);
  expect([await cached.total(one), await cached.total(two), await brief.total()]).toEqual([1, 1, 2]);
  (await cached.visitors(one)).pop();
  await seed(box, [{}, { id: "2" }]);
  expect(await cached.visitors(one)).toMatchObject([{ count: 1 }]);
  await eventually(async () => (await brief.total()) === 4);
  await countersOf(box).reset(one);
  expect([await cached.total(one), await cached.total(two), await countersOf(box).total(two)]).toEqual([
    0, 1, 2,
  ]);
});

test("the config can turn the cache on, and a client can turn it off", async () => {
  const box = sandbox({ config: { visitors: { counters: { cache: "1h" } } } });
  vi.stubEnv("REQHOUSE_CONFIG", `${box.cwd}/reqhouse.config.cjs`);
  const [cached, fresh] = [countersOf(box), countersOf(box, { cache: false })];
  vi.unstubAllEnvs();
  expect(await cached.total()).toBe(0);
  await seed(box, [{}]);
  expect([await cached.total(), await fresh.total()]).toEqual([0, 1]);
});

test("a store that is down is named, without its password", async () => {
  const { visits } = createClient({
    clickhouseUrl: `http://a:hunter2@127.0.0.1:${await freePort()}/db`,
    cache: "1h",
  });
  for (const call of [() => visits.total(), () => visits.reset({ type: "post" })])
    await expect(call()).rejects.toThrow(/^cannot reach ClickHouse at http:\/\/127/);
});
