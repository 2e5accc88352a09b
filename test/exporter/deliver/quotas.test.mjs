import { expect, test } from "vitest";
import { counts, expectCounted, flush, sendMany, testRedis } from "../../support/delivery.mjs";
import { BROWSER } from "../../support/http.mjs";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { eventually } from "../../support/wait.mjs";

const APP = fixtureApp("plain.cjs");
/** No run of the tests meets the end of such a period. */
const period = "100y";

async function perEndpoint(box, table, amount = "count()") {
  const rows = await box.sql(
    `SELECT concat(method, ' ', endpoint) AS name, toUInt32(${amount}) AS n FROM ${table} GROUP BY name`,
  );
  return Object.fromEntries(rows.map(({ name, n }) => [name, n]));
}

test("each endpoint stores at most its rule's number, and the rest is counted", async () => {
  const rules = [
    { route: "/free" },
    { route: "/login", methods: ["POST"], limit: 1, period },
    { route: "/admin/*", limit: 2, period },
    { route: "/never", limit: 0, period },
  ];
  const labels = [{ match: "^/articles/(\\d+)", label: "article", visit: "article" }];
  const box = sandbox({ config: { labels, quotas: { default: { limit: 3, period }, rules } } });
  const app = await box.startApp(APP);
  const startedAt = Date.now();
  for (const path of ["/free", "/login", "/admin/a", "/admin/b", "/never"])
    await sendMany(app, 5, () => path);
  await sendMany(app, 5, () => "/login", { method: "POST" });
  await sendMany(app, 5, (index) => `/articles/${index}`, { headers: { "user-agent": BROWSER } });

  await expectCounted(box, 16, { over_quota: 19 });
  expect(await perEndpoint(box, "losses", "sum(requests)")).toEqual({
    "GET /login": 2,
    "POST /login": 4,
    "GET /admin/a": 3,
    "GET /admin/b": 3,
    "GET /never": 5,
    "GET /articles/:id": 2,
  });
  const mistimed = `SELECT 1 FROM losses WHERE toUnixTimestamp64Milli(timestamp) NOT BETWEEN ${startedAt} AND ${Date.now()}`;
  expect(await box.sql(mistimed)).toEqual([]);
  expect(await box.sql("SELECT resource_id FROM visits")).toHaveLength(5);
  const report = await box.cliRows(["query", "endpoints"]);
  expect(report.find(({ endpoint }) => endpoint === "/admin/a")).toMatchObject({ over_quota: 3 });
});

test("a new period brings a new allowance", async () => {
  const box = sandbox({ config: { quotas: { default: { limit: 1, period: "500ms" } } } });
  const app = await box.startApp(APP);
  await eventually(async () => {
    await sendMany(app, 5, () => "/a");
    return (await counts(box)).requests >= 3;
  });
  const crowded =
    "SELECT 1 FROM requests GROUP BY intDiv(toUnixTimestamp64Milli(timestamp), 500) HAVING count() > 1";
  expect(await box.sql(crowded)).toEqual([]);
});

test("processes share a quota through Redis, and count alone while it is down", async () => {
  const redis = await testRedis();
  const quotas = { rules: [{ route: "/warm" }], default: { limit: 10, period } };
  const box = sandbox({ env: redis.env, config: { quotas } });
  const apps = await Promise.all(
    ["one", "two"].map((dir) => box.startApp(APP, { env: { REQHOUSE_DIR: dir } })),
  );
  for (const app of apps) await app.send("/warm");
  await box.requests(2);
  await Promise.all([...apps, ...apps].map((app) => sendMany(app, 15, () => "/shared")));
  await expectCounted(box, 2 + 10, { over_quota: 50 });

  await redis.kill();
  await Promise.all(apps.map((app) => sendMany(app, 15, () => "/alone")));
  await Promise.all(apps.map((app) => sendMany(app, 5, () => "/shared")));
  await expectCounted(box, 2 + 10 + 20, { over_quota: 50 + 10 + 10 });
  expect(apps[0].stderr).toContain("each process counts its quotas alone");
});

test("only the newest rows are kept, with their entries and payloads, and the rollups keep them all", async () => {
  const rules = [
    { route: "/jobs/*", limit: 2 },
    { route: "/none", limit: 0 },
    { route: "/brief", period: "1m" },
  ];
  const box = sandbox({ config: { quotas: { rules } } });
  const entry = { kind: "job", name: "n", message: "", offsetMs: 0, durationMs: 1, count: 1, keepMs: 0 };
  const payload = {
    request_headers: {},
    response_headers: {},
    parameters: {},
    request_body: "",
    response_body: "",
    flags: [],
  };
  const five = (route, fields) =>
    [1, 2, 3, 4, 5].map((age) => ({
      route,
      target: `${route}?age=${age}`,
      timestamp: Date.now() - age * 120_000,
      entries: [{ ...entry, flags: [], data: {}, tags: {} }],
      payload: { ...payload },
      ...fields,
    }));
  const others = [...five("/jobs/a", { service: "other", method: "PUT" }), ...five("/kept")];
  await seedRequests(box, [
    ...five("/jobs/a"),
    ...five("/jobs/it's"),
    ...five("/none"),
    ...five("/brief"),
    ...others,
  ]);

  await flush(box);
  const kept = { "GET /jobs/a": 2, "GET /jobs/it's": 2, "PUT /jobs/a": 5, "GET /kept": 5 };
  for (const view of ["requests", "entries", "payloads"]) expect(await perEndpoint(box, view)).toEqual(kept);
  const newest = await box.requests(2, "endpoint = '/jobs/a' AND service = 'test-app'");
  expect(newest.map(({ query }) => query)).toEqual(["age=2", "age=1"]);
  expect(await counts(box)).toEqual({ requests: 14, endpoint_rollup: 30, service_rollup: 30 });

  await seedRequests(box, five("/jobs/b"));
  await box.startApp(APP);
  await box.requests(2, "endpoint = '/jobs/b'");
});
