import { expect, test } from "vitest";
import { latestVersion } from "../../dist/schema/store/migrations.js";
import { flush, sendMany, spoolFiles, storeDown, testRedis } from "../support/delivery.mjs";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";
import { eventually } from "../support/wait.mjs";

const APP = fixtureApp("plain.cjs");
const quotas = { default: { limit: 4, period: "100y" } };

async function status(box, env) {
  const { code, stdout, stderr } = await box.cli(["status", "--format", "json"], { env });
  return { code, stderr, ...JSON.parse(stdout)[0] };
}

test("shows what waits and what was lost, with the store down and up", async () => {
  const box = sandbox({ config: { quotas, service: "x".repeat(200) }, env: { OTEL_SERVICE_NAME: "" } });
  const down = await storeDown();
  const startedAt = Date.now();
  const app = await box.startApp(APP, { env: down });
  await sendMany(app, 7);
  await app.stop();

  const outage = await status(box, down);
  const waiting = { spool_requests: 4, losses: { over_quota: 3 } };
  expect(outage).toMatchObject({
    ...waiting,
    code: 1,
    store_state: "down",
    rows: null,
    redis_state: "not set",
  });
  expect(outage.stderr).toMatch(/^reqhouse: cannot reach ClickHouse.*\n$/);
  expect(JSON.stringify(outage)).not.toContain("hunter2");
  expect(outage.spool_batches).toBe(spoolFiles(box).length);
  expect(Date.parse(outage.oldest_waiting)).toBeGreaterThan(startedAt);
  expect(await status(box)).toMatchObject({ ...waiting, code: 0, store_state: "up", requests: 0 });

  await flush(box);
  const after = await status(box);
  expect(after).toMatchObject({
    schema_version: latestVersion(),
    requests: 4,
    spool_batches: 0,
    oldest_waiting: null,
  });
  expect(after.losses).toEqual({ over_quota: 3 });
  expect(after.rows).toBeGreaterThan(4);
  expect(after.bytes).toBeGreaterThan(1000);
  expect((await box.cli(["status"])).stdout).toMatch(/^requests +4$[\s\S]*^losses: over_quota +3$/m);
  expect((await box.cli(["status", "--format", "csv"])).stdout).toMatch(/^store,store_state,/);
});

test("shows the depth of the stream and the losses in it, or that Redis is down", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env, config: { quotas, redis: { drain: false } } });
  const app = await box.startApp(APP);
  await sendMany(app, 7);
  await app.stop();
  await eventually(() => spoolFiles(box).length === 0);
  redis.cli("XADD", "reqhouse:requests", "*", "json", "{}");
  expect(await status(box)).toMatchObject({
    redis_state: "up",
    stream_entries: redis.cli("XLEN", "reqhouse:batches"),
    pushed_entries: 1,
    oldest_waiting: expect.any(String),
    losses: { over_quota: 3 },
  });
  await flush(box);
  const losses = { over_quota: 3, invalid_entry: 1 };
  expect(await status(box)).toMatchObject({ stream_entries: 0, pushed_entries: 0, set_aside: 1, losses });
  await redis.kill();
  expect(await status(box)).toMatchObject({ code: 1, redis_state: "down", store_state: "up", losses });
});
