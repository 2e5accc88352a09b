import { expect, test } from "vitest";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { applyRetention, namedRetention } from "../../dist/schema/store/retention.js";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";
import { eventually } from "../support/wait.mjs";

const DAY = 86_400_000;
const aged = (days, fields) => ({ timestamp: Date.now() - days * DAY, target: `/${days}d`, ...fields });
const paths = async (box, from = "requests") =>
  (await box.sql(`SELECT path FROM ${from} ORDER BY timestamp DESC, path`)).map(({ path }) => path);
const apply = (box, service, options) =>
  holdingProcess(applyRetention(box.openStore(), service, namedRetention(box.config(options))));
const merge = (box, table = "request_rows") => box.store.alter(`OPTIMIZE TABLE ${table} FINAL`);

test("a restart with another retention applies it to stored rows, and one that names none leaves it", async () => {
  const box = sandbox();
  await seedRequests(box, [aged(1), aged(10), aged(40)]);
  expect(await paths(box)).toEqual(["/1d", "/10d"]);

  box.configure({ retention: "7d" });
  const app = await box.startApp(fixtureApp("plain.cjs"));
  await eventually(async () => expect(await paths(box)).toEqual(["/1d"]));
  await app.stop();
  await merge(box);
  expect(await paths(box, "request_rows")).toEqual(["/1d"]);

  box.configure({ retention: "90d" });
  expect((await box.cli(["migrate"])).code).toBe(0);
  await seedRequests(box, [aged(60)]);
  box.configure({});
  const unconfigured = await box.startApp(fixtureApp("plain.cjs"));
  await unconfigured.send("/now");
  for (const command of ["migrate", "flush"]) expect((await box.cli([command])).code).toBe(0);
  await box.requests(3);
  await merge(box);
  expect(await paths(box)).toEqual(["/now", "/1d", "/60d"]);
});

test("a longer retention saves rows that were about to expire", async () => {
  const box = sandbox();
  await apply(box, "test-app", { retention: "1d" });
  await seedRequests(box, [aged(0.5)]);
  await apply(box, "test-app", { retention: "30d" });
  const [{ days }] = await box.sql(`SELECT dateDiff('day', now(), min(delete_ttl_info_min)) AS days
    FROM system.parts WHERE database = currentDatabase() AND table = 'request_rows' AND active`);
  expect(days).toBeGreaterThanOrEqual(29);
});

test("each service keeps its own retention, also when they set it at once", async () => {
  const box = sandbox();
  const services = { "a'\\b": "2d", long: "100y", mid: "20d" };
  await Promise.all(
    Object.entries(services).map(([service, retention]) => apply(box, service, { retention })),
  );
  const names = [...Object.keys(services), "unnamed"];
  await seedRequests(
    box,
    names.flatMap((service) => [1, 10, 25, 9000].map((days) => aged(days, { service }))),
  );
  await merge(box);
  for (const from of ["requests", "request_rows"]) {
    expect(
      await box.sql(`SELECT service, count() AS n FROM ${from} GROUP BY service ORDER BY service`),
    ).toEqual([
      { service: "a'\\b", n: 1 },
      { service: "long", n: 4 },
      { service: "mid", n: 2 },
      { service: "unnamed", n: 3 },
    ]);
  }
});

test("100 years do not wrap round, and one insert may span 20 years", async () => {
  const box = sandbox();
  await apply(box, "test-app", { retention: "100y" });
  await seedRequests(
    box,
    Array.from({ length: 240 }, (_, month) => aged(month * 30.5 + 1)),
  );
  await box.requests(240);
  expect(
    await box.sql("SELECT sum(requests) AS n FROM service_rollup WHERE expires_at > '2100-01-01'"),
  ).toEqual([{ n: 240 }]);
});

test("a quota with only a period keeps an endpoint's rows for that long", async () => {
  const box = sandbox();
  const rules = [
    { route: "/admin/audit", limit: 5, period: "1m" },
    { route: "/admin/*", methods: ["GET"], period: "2d" },
    { route: "/orders/:id", period: "90d" },
  ];
  await apply(box, "test-app", { quotas: { default: { period: "10d" }, rules } });
  const entries = [
    {
      kind: "log",
      name: "info",
      message: "",
      offsetMs: 0,
      durationMs: 0,
      count: 1,
      flags: [],
      data: {},
      tags: {},
      keepMs: 0,
    },
  ];
  const endpoints = ["GET /admin/audit", "GET /admin/users", "POST /admin/users", "GET /orders/:id"].map(
    (name) => name.split(" "),
  );
  await seedRequests(
    box,
    endpoints.flatMap(([method, route]) =>
      [1, 5, 20, 60].map((days) => aged(days, { method, route, entries })),
    ),
  );
  for (const from of ["requests", "entries"]) {
    const rows = await box.sql(
      `SELECT count() AS n FROM ${from} GROUP BY endpoint, method ORDER BY endpoint, method`,
    );
    expect(
      rows.map(({ n }) => n),
      from,
    ).toEqual([3, 1, 2, 4]);
  }
});

test("each table has its own retention, and rollups outlive raw rows by default", async () => {
  const box = sandbox();
  const payload = {
    request_headers: {},
    response_headers: {},
    parameters: {},
    request_body: "",
    response_body: "x",
    flags: [],
  };
  await seedRequests(
    box,
    [1, 5, 100, 390, 400].map((days) => aged(days, { payload })),
  );
  const counts = async () => [
    (await paths(box)).length,
    (await box.sql("SELECT 1 FROM payloads")).length,
    (await box.cliRows(["query", "endpoints", "--since", "2y"])).reduce(
      (sum, { requests }) => sum + requests,
      0,
    ),
  ];
  expect(await counts()).toEqual([2, 1, 4]);
  await apply(box, "test-app", { retention: { bodies: "12h", rollups: "200d" } });
  expect(await counts()).toEqual([2, 0, 3]);
});
