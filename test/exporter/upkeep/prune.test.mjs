import { expect, test } from "vitest";
import { countOf, expectRollupsToAgree } from "../../support/rollups.mjs";
import { sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import {
  killMidway,
  LENIENT,
  leaky,
  tablesHolding,
  whileTrafficArrives,
  withEverything,
} from "./traffic.mjs";

const pathsOf = async (box) =>
  (await box.sql("SELECT path FROM requests ORDER BY path")).map(({ path }) => path);

test("removes what today's rules would not keep, only with --yes, and spares --keep, events and other services", async () => {
  const box = sandbox({
    config: `module.exports = {
      ignore: ["/health", /\\.map$/, { route: "/users/:id", methods: ["GET"] }, ({ status }) => status === 418, ({ headers }) => !headers.host],
      visitors: { storeCookies: [/^theme$/] },
    };`,
  });
  const requests = [
    { target: "/health", ...withEverything("of-health") },
    { target: "/health/deep", headers: { cookie: "ad=spared" } },
    { target: "/health/elsewhere", service: "other" },
    { target: "/app.js.map?v=2" },
    { target: "/users/1", route: "/users/:id" },
    { target: "/users/2", route: "/users/:id", method: "POST" },
    { target: "/teapot", status: 418 },
    {
      target: "/page",
      headers: { cookie: "theme=dark; ad=unwanted; lang=de" },
      ...withEverything("of-page"),
    },
  ];
  await seedRequests(box, requests, { visitors: { storeCookies: [/^(theme|ad|lang)$/] } });
  const command = ["prune", "--keep", "^/health/deep", "--keep", "^lang$"];
  const counts = [{ requests: 7, pruned: 4, cookies_pruned_from: 1, redacted: 0 }];

  expect(await box.cliRows(command)).toEqual(counts);
  expect([await countOf(box, "requests"), await tablesHolding(box, "unwanted")]).toEqual([
    8,
    ["request_rows"],
  ]);

  expect(await box.cliRows([...command, "--yes"])).toEqual(counts);
  expect(await pathsOf(box)).toEqual(["/health/deep", "/health/elsewhere", "/page", "/users/2"]);
  expect(await box.sql("SELECT cookies FROM requests WHERE notEmpty(cookies) ORDER BY path")).toEqual([
    { cookies: { ad: "spared" } },
    { cookies: { theme: "dark", lang: "de" } },
  ]);
  expect(await tablesHolding(box, "unwanted")).toEqual([]);
  expect(await tablesHolding(box, "of-health")).toEqual(["event_rows", "visit_rows"]);
  expect(await tablesHolding(box, "of-page")).toEqual([
    "entry_rows",
    "event_rows",
    "payload_rows",
    "visit_rows",
  ]);
  expect(await countOf(box, "request_rows")).toBe(4);
  await expectRollupsToAgree(box);

  expect(await box.cliRows([...command, "--yes"])).toEqual([
    { requests: 3, pruned: 0, cookies_pruned_from: 0, redacted: 0 },
  ]);
  expect((await box.cli(["prune", "--keep", "("])).code).toBe(2);
});

test("a run that was killed under traffic is finished by the next", async () => {
  const box = sandbox({ config: { ignore: ["/health"] } });
  await seedRequests(box, Array(500).fill({ target: "/health", ...withEverything("of-health") }));
  const arrived = await whileTrafficArrives(box, { target: "/" }, {}, async () => {
    await killMidway(
      box,
      ["prune", "--yes"],
      async () => (await countOf(box, "requests WHERE path = '/health'")) === 0,
    );
    await box.cliRows(["prune", "--yes"]);
  });
  expect([
    await countOf(box, "request_rows"),
    await countOf(box, "entry_rows"),
    await countOf(box, "events"),
  ]).toEqual([arrived, 0, 500]);
  await expectRollupsToAgree(box);
});

test("gives stored rows today's redaction, only with --yes, and leaves them as if they had arrived today", async () => {
  const rules = {
    labels: [{ match: "^/(?:invite|people)/([^?]+)", label: "link", visit: "link" }],
    ignore: ["/quiet"],
  };
  const visitors = { storeCookies: ["^last$"] };
  const [box, today] = [sandbox({ config: { ...rules, visitors } }), sandbox()];
  const [query] = withEverything("select 'zq-literal'").entries;
  const requests = [
    leaky("a"),
    {
      target: "/people/zq@example.com?utm_term=zq@example.com",
      route: "/people/:who",
      params: { who: "zq@example.com" },
      userId: "ann@example.com",
    },
    { ...withEverything("plain"), target: "/quiet/zq@example.com" },
    {
      target: "/search",
      entries: [{ ...query, kind: "query", name: "select ?", data: { parameters: '["zq"]' } }],
    },
    { target: "/clean", ...withEverything("plain") },
  ].map((fields, at) => ({ ...fields, timestamp: Date.now() - 5000, nonce: `f00000000000000${at}` }));
  await seedRequests(box, requests, { ...rules, visitors, ...LENIENT });
  await seedRequests(today, requests, { ...rules, visitors });
  await seedRequests(box, [{ target: "/people/bob@example.com", service: "other" }], LENIENT);
  const holders = [
    "endpoint_rollup",
    "entry_rows",
    "event_rows",
    "payload_rows",
    "request_rows",
    "visit_rows",
  ];
  // Of the first request 5 rows, of the others a request, an event and an entry.
  const counts = [{ requests: 4, pruned: 0, cookies_pruned_from: 0, redacted: 8 }];

  expect(await box.cliRows(["prune"])).toEqual(counts);
  expect(await tablesHolding(box, "zq")).toEqual(holders);

  expect(await box.cliRows(["prune", "--yes"])).toEqual(counts);
  expect(await tablesHolding(box, "zq")).toEqual([]);
  expect(await tablesHolding(box, "bob@example.com")).toEqual(["request_rows"]);
  for (const table of holders.slice(1)) {
    // Each database has its own key for visitors.
    const all = `SELECT * EXCEPT (visitor, revision) FROM ${table} FINAL WHERE service = 'test-app' ORDER BY ALL`;
    expect(await box.sql(all), table).toEqual(await today.sql(all));
  }
  await expectRollupsToAgree(box);
  expect(await box.cliRows(["prune"])).toMatchObject([{ redacted: 0 }]);
});

test("a redaction that was killed is finished by the next run", async () => {
  const box = sandbox();
  await seedRequests(
    box,
    Array.from({ length: 1100 }, (_, at) => leaky(at)),
    LENIENT,
  );
  await killMidway(
    box,
    ["prune", "--yes"],
    async () => (await countOf(box, "visits WHERE resource_id = '[REDACTED]'")) > 0,
  );
  await box.cliRows(["prune", "--yes"]);
  expect(await tablesHolding(box, "zq")).toEqual([]);
  for (const table of ["request_rows", "entry_rows", "payload_rows", "event_rows", "visit_rows"])
    expect(await countOf(box, table), table).toBe(1100);
  await expectRollupsToAgree(box);
});
