import { beforeAll, describe, expect, test } from "vitest";
import { countRequests, findRequests } from "../../dist/queries/requests/find-requests.js";
import { rowsReadBy } from "../support/rows-read.mjs";
import { sandbox, suiteSandbox } from "../support/sandbox.mjs";
import { seededRandom, seedRequests } from "../support/seed.mjs";

const HOUR = 3_600_000;
const NOW = Date.now();
const entry = (fields) => ({
  ...{
    name: "",
    message: "",
    offsetMs: 0,
    durationMs: 1,
    count: 1,
    flags: [],
    data: {},
    tags: {},
    keepMs: 0,
  },
  ...fields,
});

describe("filters", () => {
  const box = suiteSandbox();
  const ODD = 'it\'s \\ a\t{p0:String} "x"\n';
  const REQUESTS = {
    article: {
      target: "/articles/9007199254740993?utm_source=news",
      route: "/articles/:id",
      userId: "7",
      tags: { plan: "pro", odd: ODD },
      entries: [entry({ kind: "query", name: "SELECT ?", flags: ["slow"] }), entry({ kind: "log" })],
    },
    cafe: { target: "/caf%C3%A9", status: 404, durationMs: 600, peerAddress: "2001:db8::1" },
    order: {
      method: "POST",
      target: "/orders",
      route: "/orders",
      status: 503,
      durationMs: 1500,
      exceptionType: "TypeError",
      tags: { plan: "" },
      entries: [entry({ kind: "call", flags: ["failed"], tags: { vendor: "bank" } })],
    },
    bot: {
      target: "/articles",
      headers: { "user-agent": "Googlebot/2.1" },
      service: "blog",
      environment: "test",
    },
    old: { target: "/old", timestamp: NOW - 72 * HOUR, durationMs: undefined },
  };
  const names = Object.keys(REQUESTS);
  const nameOf = ({ id }) => names[Number(id.at(-1))];

  beforeAll(() =>
    seedRequests(
      box,
      names.map((name, at) => ({
        timestamp: NOW - HOUR - at,
        nonce: `fffffffffffffff${at}`,
        ...REQUESTS[name],
      })),
      { labels: [{ match: /^\/articles\/(\d+)/, label: "article" }] },
    ),
  );

  test.for([
    [{}, "article cafe order bot old"],
    [{ since: "24h" }, "article cafe order bot"],
    [{ to: new Date(NOW - HOUR - 2) }, "bot old"],
    [{ from: NOW - HOUR - 2, to: NOW - HOUR }, "cafe order"],
    [{ service: "blog" }, "bot"],
    [{ environment: ["test", "other"] }, "bot"],
    [{ service: [] }, ""],
    [{ id: "nonsense" }, ""],
    [{ text: "/café" }, "cafe"],
    [{ text: "CAFÉ" }, "cafe"],
    [{ text: "caf%c3%a9" }, "cafe"],
    [{ text: "993?utm_source" }, "article"],
    [{ text: "db8::" }, "cafe"],
    [{ text: ":id" }, "article"],
    [{ text: "%" }, "cafe"],
    [{ text: "' OR 1=1 --" }, ""],
    [{ method: "post" }, "order"],
    [{ path: "/café" }, "cafe"],
    [{ path: "/articles" }, "bot"],
    [{ pathPrefix: "/articles" }, "article bot"],
    [{ route: "/articles/:id" }, "article"],
    [{ endpoint: "/old" }, "old"],
    [{ unregistered: true }, "cafe bot old"],
    [{ unregistered: false }, "article order"],
    [{ status: 404 }, "cafe"],
    [{ status: "5xx" }, "order"],
    [{ status: { min: 404 } }, "cafe order"],
    [{ status: ["400-403", 503] }, "order"],
    [{ label: "article" }, "article"],
    [{ capture: 9007199254740993n }, "article"],
    [{ capture: "9007199254740992" }, ""],
    [{ trait: "utm_source" }, "article"],
    [{ trait: { name: "utm_source", value: "ads" } }, ""],
    [{ durationTag: ["slow", "critical"] }, "cafe order"],
    [{ tag: "plan" }, "article order"],
    [{ tag: { name: "plan", value: "" } }, "order"],
    [{ tag: ["plan", { name: "odd", value: ODD }] }, "article"],
    [{ user: 7 }, "article"],
    [{ ip: "2001:DB8:0::1" }, "cafe"],
    [{ bot: true }, "bot"],
    [{ exception: "TypeError" }, "order"],
    [{ exception: false, bot: false }, "article cafe old"],
    [{ minDurationMs: 600 }, "cafe order"],
    [{ maxDurationMs: 600 }, "article cafe bot"],
    [{ entry: { kind: "query", name: "SELECT ?", flag: "slow" } }, "article"],
    [{ entry: { kind: "log", flag: "slow" } }, ""],
    [{ entry: { tag: { name: "vendor", value: "bank" } } }, "order"],
  ])("%o finds: %s", async ([filter, expected]) => {
    const { rows, next } = await findRequests(box.store, filter);
    expect(rows.map(nameOf).join(" ")).toBe(expected);
    expect(next).toBeUndefined();
    expect(await countRequests(box.store, filter)).toBe(rows.length);
  });

  test("a row is found again by its ids, with its time in the zone asked for", async () => {
    const [row] = (await findRequests(box.store, { status: 404, tz: "Asia/Tehran" })).rows;
    expect(row).toMatchObject({ path: "/caf%C3%A9", duration_ms: 600, is_bot: false, tags: {} });
    expect(row.timestamp).toMatch(/\+03:30$/);
    expect(Date.parse(row.timestamp)).toBe(NOW - HOUR - 1);
    for (const filter of [{ id: row.id }, { text: row.id }, { visitor: row.visitor_id }]) {
      expect((await findRequests(box.store, filter)).rows.map(nameOf)).toEqual(["cafe"]);
    }
  });

  test.for([
    [{ lable: "a" }, 'unknown filter "lable". Did you mean "label"?'],
    [{ status: "bad" }, '"status": expected a status such as 404'],
    [{ limit: 1001 }, '"limit": expected at most 1000'],
    [{ user: 2 ** 53 }, "a number below 2^53"],
    [{ since: "soon" }, '"since": expected a duration'],
    [{ cursor: "x" }, '"cursor": expected the "next" of a page'],
    [{ tz: "Mars" }, "unknown time zone"],
  ])("%o is refused", async ([filter, message]) => {
    await expect(findRequests(box.store, filter)).rejects.toThrow(message);
  });
});

test("pages give each row once and in order, through ties and while traffic arrives", async () => {
  const box = sandbox();
  const random = seededRandom(5);
  const pick = (values) => values[Math.floor(random() * values.length)];
  const request = (target) => ({
    target,
    timestamp: NOW - pick([1, 2, 3, HOUR, 30 * HOUR, 600 * HOUR]),
    durationMs: pick([undefined, 0.007, 1.001, 900]),
    status: pick([200, 404, 500]),
    queryCount: pick([0, 3]),
  });
  const seeded = Array.from({ length: 45 }, (_, at) => request(`/seeded/${at}`));
  await seedRequests(box, seeded);
  const values = {
    time: (row) => Date.parse(row.timestamp),
    duration: (row) => row.duration_ms ?? -1,
    status: (row) => row.status,
    queries: (row) => row.query_count,
  };
  for (const [sort, value] of Object.entries(values)) {
    for (const order of ["asc", "desc"]) {
      const rows = [];
      let cursor;
      do {
        const page = await findRequests(box.store, { sort, order, limit: 20, cursor });
        rows.push(...page.rows);
        cursor = page.next;
        await seedRequests(box, [request("/late")]);
      } while (cursor);
      const paths = rows.map(({ path }) => path).filter((path) => path !== "/late");
      expect(paths.sort()).toEqual(seeded.map(({ target }) => target).sort());
      expect(new Set(rows.map(({ id }) => id)).size).toBe(rows.length);
      expect(rows.map(value)).toEqual(rows.map(value).sort((a, b) => (order === "asc" ? a - b : b - a)));
    }
  }
});

test("in a large table the newest page reads a small part, and rare rows are still all found", async () => {
  const box = sandbox();
  const { writer } = await box.store.server();
  await writer.command({
    query: `INSERT INTO request_rows (timestamp, nonce, path, query)
      SELECT fromUnixTimestamp64Milli(${NOW} - toInt64(intDiv(number, 3))), 1000000 - number,
        if(number % 5000 < 3, '/rare', '/usual'), toString(number)
      FROM numbers(200000)`,
  });
  const rowsRead = await rowsReadBy(box.store, () => findRequests(box.store));
  expect(Math.max(...rowsRead)).toBeLessThan(150_000);

  const newestFirst = Array.from({ length: 120 }, (_, at) => Math.floor(at / 3) * 5000 + (at % 3));
  for (const order of ["desc", "asc"]) {
    const filter = { path: "/rare", order, limit: 100 };
    const first = await findRequests(box.store, filter);
    const second = await findRequests(box.store, { ...filter, cursor: first.next });
    const found = [...first.rows, ...second.rows].map(({ query }) => Number(query));
    expect(found).toEqual(order === "desc" ? newestFirst : newestFirst.toReversed());
  }
});
