import fc from "fast-check";
import { expect, test } from "vitest";
import { pushedFacts } from "../../../dist/exporter/sources/pushed/entry.js";
import { expectCounted, flush, sendMany, spoolFiles, storeDown, testRedis } from "../../support/delivery.mjs";
import { BROWSER } from "../../support/http.mjs";
import { CLI, fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";

const APP = fixtureApp("plain.cjs");
const least = { service: "billing", method: "GET", url: "/", status: 200 };
const push = (redis, entry, id = "*") =>
  redis.cli("XADD", "reqhouse:requests", id, "json", JSON.stringify(entry));

test("an app drains the stream itself, through a consumer group, and Redis does not keep it alive", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env, config: { redis: { prefix: "shop" } } });
  const app = await box.startApp(fixtureApp("delivery/ending.cjs"));
  await sendMany(app, 5);
  await expectCounted(box, 5);
  expect(redis.cli("XINFO", "GROUPS", "shop:batches")[0].slice(0, 4)).toEqual([
    "name",
    "reqhouse",
    "consumers",
    1,
  ]);
  await app.send("/close");
  expect(await app.exited).toMatchObject({ code: 0, stderr: "" });
  await expectCounted(box, 6);
  await eventually(() => redis.cli("XLEN", "shop:batches") === 0);
});

test("an app that only enqueues needs no ClickHouse, and stops at maxEntries", async () => {
  const redis = await testRedis(["--maxmemory-policy", "allkeys-lru"]);
  const box = sandbox({ env: redis.env, config: { redis: { drain: false, maxEntries: 2 } } });
  const app = await box.startApp(APP, { env: await storeDown() });
  let sent = 0;
  await eventually(async () => {
    await app.send(`/n/${sent++}`);
    return app.stderr.includes("redis.maxEntries");
  });
  await app.stop();
  expect(app.stderr).toContain("maxmemory-policy allkeys-lru");
  expect(app.stderr).not.toContain("ClickHouse");
  expect(redis.cli("XLEN", "reqhouse:batches")).toBe(2);
  expect(spoolFiles(box)).not.toEqual([]);
  await flush(box);
  await eventually(async () => (await flush(box)) === 0);
  await expectCounted(box, sent);
});

test("a pushed request gets the labels, tags and redaction of any other, and counts once", async () => {
  const redis = await testRedis();
  const config = {
    ignore: ["/health"],
    labels: [{ match: "^/articles/([^?]+)", label: "article" }],
    retention: "90d",
  };
  const box = sandbox({ env: redis.env, config });
  const startedAt = Date.now() - 5000;
  const entry = {
    ...least,
    url: "https://example.com/articles/café?utm_source=mail&token=abc",
    route: "/articles/:slug",
    params: { slug: "café" },
    timestamp: new Date(startedAt).toISOString(),
    duration_ms: 612.5,
    ip: "10.0.0.1",
    headers: { "User-Agent": BROWSER, "X-Forwarded-For": ["192.0.2.1", "203.0.113.9"] },
    user_id: 42,
    tags: { plan: "pro" },
    release: null,
  };
  const id = push(redis, entry);
  push(redis, { ...least, url: "/health" });
  const twins = [push(redis, least), push(redis, least)];
  const worker = box.spawn(process.execPath, [CLI, "worker"]);
  const [row, twin] = await box.requests(3);
  expect(row).toMatchObject({
    source: "push",
    service: "billing",
    scheme: "https",
    host: "example.com",
    path: "/articles/café",
    route: "/articles/:slug",
    label: "article",
    captures: ["café"],
    traits: { utm_source: "mail" },
    duration_ms: 612.5,
    duration_tags: ["slow"],
    ip: "203.0.113.9",
    browser: "Chrome",
    user_id: "42",
    tags: { plan: "pro" },
  });
  expect(JSON.stringify([row.query, row.traits])).not.toContain("abc");
  expect(Number.parseInt(row.id.slice(0, 16), 16)).toBe(startedAt);
  expect(Number.parseInt(twin.id.slice(0, 16), 16)).toBe(Number.parseInt(twins[0], 10));
  expect(twin.duration_ms).toBe(null);
  expect(await box.sql("SELECT value FROM retention_settings FINAL WHERE setting = 'requests'")).toEqual([
    { value: "7776000000" },
  ]);
  await worker.stop();

  // As after a restore from a snapshot: the same entry again, in other company.
  redis.cli("DEL", "reqhouse:requests");
  push(redis, entry, id);
  push(redis, { ...least, url: "/new" });
  await flush(box);
  await expectCounted(box, 4);
});

test("many pushed requests count once while workers race for them", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env });
  redis.text("-r", "1200", "XADD", "reqhouse:requests", "*", "json", JSON.stringify(least));
  await Promise.all([flush(box), flush(box), flush(box)]);
  await expectCounted(box, 1200);
});

test("an invalid entry is set aside with its reason, and blocks nothing", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env });
  const raw = (bytes, field = "json") =>
    redis.cli("XADD", "reqhouse:requests", "*", field, Buffer.from(bytes));
  raw('{"password": hunter2}');
  raw("[]");
  raw(JSON.stringify(least), "data");
  raw(Buffer.from(JSON.stringify({ ...least, url: "/é" }), "latin1"));
  raw(JSON.stringify({ ...least, url: `/${"x".repeat(70_000)}` }));
  raw('{"service":"a","method":"GET","url":"/","status":200,"user_id":9007199254740993}');
  push(redis, { ...least, status: undefined });
  push(redis, { ...least, duration: 5 });
  push(redis, { ...least, timestamp: Math.floor(Date.now() / 1000) });
  push(redis, { ...least, timestamp: "2024-02-31T10:00:00Z" });
  raw(`\ufeff${JSON.stringify(least)}\r\n`);
  redis.cli("XADD", "reqhouse:batches", "*", "json", JSON.stringify(least));

  const { code, stderr } = await box.cli(["flush"]);
  expect(code).toBe(0);
  expect(stderr).toContain("set aside in reqhouse:rejected");
  expect(stderr).not.toContain("hunter2");
  await expectCounted(box, 1, { invalid_entry: 10 });
  const rejected = redis.text("XRANGE", "reqhouse:rejected", "-", "+");
  expect(rejected).toContain('{"password": hunter2}');
  expect([...rejected.matchAll(/^reason\n(.*)/gm)].map(([, reason]) => reason)).toEqual(
    [
      "not valid JSON",
      "one JSON object",
      'no field "json"',
      "not UTF-8",
      "more than 65536",
      '"user_id": expected a text',
      '"status" is missing',
      'Did you mean "duration_ms"?',
      '"timestamp": expected epoch milliseconds',
      '"timestamp": expected epoch milliseconds',
      "push JSON to reqhouse:requests",
    ].map((words) => expect.stringContaining(words)),
  );
});

test("any JSON under any key gives facts or a reason that names the key", () => {
  const keys = fc.constantFrom(
    "url",
    "method",
    "timestamp",
    "headers",
    "tags",
    "params",
    "user_id",
    "duration_ms",
    "route",
  );
  const property = fc.property(keys, fc.jsonValue(), (key, value) => {
    let outcome;
    try {
      outcome = pushedFacts("1700000000000-0", Buffer.from(JSON.stringify({ ...least, [key]: value })));
    } catch (error) {
      expect(error.message).toMatch(new RegExp(`^"${key}"`));
      return;
    }
    expect(outcome).toMatchObject({
      source: "push",
      status: 200,
      nonce: expect.stringMatching(/^[0-9a-f]{16}$/),
    });
  });
  fc.assert(property, { seed: 5, numRuns: 1000 });
});

test("a wrong Redis password gets one line without it, and a worker needs a Redis", async () => {
  const redis = await testRedis(["--requirepass", "right"]);
  const box = sandbox();
  const run = await box.cli(["flush"], {
    env: { REQHOUSE_REDIS_URL: redis.url.replace("//", "//:hunter2@") },
  });
  expect(run).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^reqhouse: Redis at 127.*WRONGPASS.*\n$/),
  });
  expect(run.stderr).not.toContain("hunter2");
  expect(await flush(box, { env: { REQHOUSE_REDIS_URL: redis.url.replace("//", "//:right@") } })).toBe(0);
  expect(await box.cli(["worker"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("REQHOUSE_REDIS_URL"),
  });
});
