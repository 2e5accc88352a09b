// An upgrade must deliver what the version before it left waiting.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { expect, test } from "vitest";
import { expectCounted, flush, testRedis } from "../support/delivery.mjs";
import { sandbox } from "../support/sandbox.mjs";

const SAMPLES = join(import.meta.dirname, "spool-v1");

test("spool files, a stream entry and a pushed entry of format 1 are delivered", async () => {
  const redis = await testRedis();
  const retention = { requests: "70y", bodies: "70y" };
  const box = sandbox({ env: redis.env, config: { retention } });
  cpSync(join(SAMPLES, "disk"), join(box.dir, "spool"), { recursive: true });
  const client = new Redis(redis.url);
  const fields = readdirSync(join(SAMPLES, "redis")).flatMap((name) => [
    name,
    readFileSync(join(SAMPLES, "redis", name)),
  ]);
  await client.xadd("reqhouse:batches", "*", ...fields);
  await client.xadd("reqhouse:requests", "*", "json", readFileSync(join(SAMPLES, "pushed.json")));
  client.disconnect();

  expect(await flush(box)).toBe(3);
  await expectCounted(box, 3, { over_quota: 2 });
  const same = {
    query: "q=caf%C3%A9",
    status: 201,
    duration_ms: 12.5,
    tags: { plan: "pro" },
    timestamp: "2026-01-15 12:00:00.000",
  };
  expect(await box.sql("SELECT * FROM requests ORDER BY path")).toMatchObject(
    ["/from-disk", "/from-redis", "/pushed"].map((path) => ({ ...same, path })),
  );
  const expected = {
    entries: { name: "SELECT ?", duration_ms: 2 },
    payloads: { request_body: "in", response_body: "out" },
    events: { name: "signup" },
    visits: { resource_type: "page" },
  };
  for (const [view, row] of Object.entries(expected))
    expect(await box.sql(`SELECT * FROM ${view}`)).toMatchObject([row, row]);
});
