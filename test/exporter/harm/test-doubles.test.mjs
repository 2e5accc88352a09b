// An app that fakes time or the network must not see reqhouse through its fakes, nor fool it with them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fixtureApp, ROOT, sandbox } from "../../support/sandbox.mjs";

test("under fake timers, rows arrive with real times, and no fake is used", async () => {
  const box = sandbox();
  const app = await box.startApp(fixtureApp("harm/fake-timers.cjs"));
  const before = Date.now();
  await app.send("/");
  const after = Date.now();
  const [row] = await box.requests(1, "path = '/'");
  const [{ ms }] = await box.sql(
    "SELECT toUnixTimestamp64Milli(timestamp) AS ms FROM requests WHERE path = '/'",
  );
  expect(ms).toBeGreaterThanOrEqual(before);
  expect(ms).toBeLessThanOrEqual(after);
  expect(row).toMatchObject({ call_count: 1, tags: { faked: "true" } });
  expect(row.duration_ms).toBeGreaterThan(45);

  const bare = await box.startApp(fixtureApp("harm/fake-timers.cjs"), { env: { NODE_OPTIONS: "" } });
  await bare.send("/");
  const report = async ({ send }) => JSON.parse((await send("/report")).text);
  expect(await report(app)).toEqual({ timers: (await report(bare)).timers, reads: [] });
  expect([app.stdout, app.stderr]).toEqual([bare.stdout, bare.stderr]);
});

test("with nock, real calls count once, and deliveries pass its guard unseen", async () => {
  const box = sandbox();
  const app = await box.startApp(fixtureApp("harm/nock.cjs"));
  for (const path of ["/fetch", "/get", "/request"]) expect((await app.send(path)).text).toBe("real");
  expect((await app.send("/mocked")).text).toBe("mocked");
  const rows = await box.requests(4, "path != '/inner'");
  expect(Object.fromEntries(rows.map((row) => [row.path, row.call_count]))).toEqual({
    "/fetch": 1,
    "/get": 1,
    "/request": 1,
    "/mocked": 1,
  });
  expect(app.stdout + app.stderr).not.toMatch(/\/\?|reqhouse|ping/);
});

test("the code that runs inside an app reads time and chance only through config/clock", () => {
  const global =
    /(?<![.\w])(Date\.now|new Date\(\)|performance\.now|Math\.random|(set|clear)(Timeout|Interval|Immediate)\(|process\.(hrtime|nextTick)|AbortSignal\.timeout)|"node:timers/;
  const files = ["exporter", "schema", "queries"].flatMap((room) =>
    readdirSync(join(ROOT, room), { recursive: true }).map((file) => join(room, file)),
  );
  const offenders = files.filter(
    (file) => file.endsWith(".ts") && global.test(readFileSync(join(ROOT, file), "utf8")),
  );
  // These run in processes of our own.
  expect(offenders).toEqual([
    "exporter/deliver/exit/courier.ts",
    "exporter/sources/access-logs/lifetime.ts",
    "schema/engine/supervisor.ts",
  ]);
});
