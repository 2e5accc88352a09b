import { expect, test } from "vitest";
import { counts, expectCounted, spoolFiles, startLoad, testRedis } from "../support/delivery.mjs";
import { FAULTS, faultyProxy } from "../support/faulty-proxy.mjs";
import { CLI, fixtureApp, sandbox } from "../support/sandbox.mjs";
import { eventually } from "../support/wait.mjs";

const APP = fixtureApp("plain.cjs");
const STREAM = "reqhouse:batches";

const startWorker = (box, env) => box.spawn(process.execPath, [CLI, "worker"], { env });

async function storedMore(box) {
  const before = (await counts(box)).requests;
  await eventually(async () => (await counts(box)).requests > before);
}

test("Redis is restarted", async () => {
  const redis = await testRedis(["--appendonly", "yes", "--appendfsync", "always"]);
  const box = sandbox({ env: redis.env });
  const app = await box.startApp(APP);
  const load = startLoad(app.port);
  await storedMore(box);
  await redis.kill();
  await eventually(() => app.stderr.includes("batches fall back to disk"));
  await storedMore(box);
  await storedMore(box);
  await redis.start();
  const lastId = () => redis.cli("XINFO", "STREAM", STREAM)[7];
  const before = await eventually(lastId);
  await eventually(() => lastId() !== before);
  await expectCounted(box, await load.stop());
  await eventually(() => redis.cli("XLEN", STREAM) === 0);
});

test("Redis is full, and a worker empties it", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env, config: { redis: { drain: false } } });
  const app = await box.startApp(APP);
  const load = startLoad(app.port);
  await eventually(() => redis.cli("XLEN", STREAM) > 1);
  redis.cli("CONFIG", "SET", "maxmemory", "1");
  await eventually(() => /OOM.*batches fall back to disk/.test(app.stderr) && spoolFiles(box).length > 2);

  startWorker(box, { REQHOUSE_DIR: "elsewhere" });
  await eventually(() => redis.cli("XLEN", STREAM) === 0);
  redis.cli("CONFIG", "SET", "maxmemory", "0");
  await expectCounted(box, await load.stop());
});

test("Redis is full, and the app delivers from disk", async () => {
  const redis = await testRedis(["--maxmemory", "1"]);
  const box = sandbox({ env: redis.env });
  const app = await box.startApp(APP);
  const load = startLoad(app.port);
  await storedMore(box);
  await expectCounted(box, await load.stop());
  expect(app.stderr).toContain("OOM");
});

test("Redis hangs while it is taking a shipment, which then goes both ways", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env });
  const app = await box.startApp(APP);
  const load = startLoad(app.port);
  await storedMore(box);
  const pid = Number(/process_id:(\d+)/.exec(redis.text("INFO", "server"))[1]);
  process.kill(pid, "SIGSTOP");
  await eventually(() => app.stderr.includes("batches fall back to disk"));
  await storedMore(box);
  process.kill(pid, "SIGCONT");
  const answered = await load.stop();
  await eventually(() => redis.cli("XLEN", STREAM) === 0);
  await expectCounted(box, answered);
});

test("a worker is killed after storing an entry and before removing it", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env, config: { redis: { drain: false, claimAfter: "1s" } } });
  const proxy = await (await faultyProxy(box)).start();
  proxy.faultFor = (table) => (table === "batch_rows" ? FAULTS.hang : undefined);
  const app = await box.startApp(APP);
  const load = startLoad(app.port);
  const doomed = startWorker(box, { ...proxy.env, REQHOUSE_DIR: "first" });
  await eventually(() => proxy.faulted > 0);
  await doomed.stop("SIGKILL");
  expect(redis.cli("XPENDING", STREAM, "reqhouse")[0]).toBe(1);

  const workers = ["second", "third"].map((dir) => startWorker(box, { REQHOUSE_DIR: dir }));
  await load.more(400);
  await expectCounted(box, await load.stop());
  await eventually(() => redis.cli("XLEN", STREAM) === 0);
  expect(redis.cli("XPENDING", STREAM, "reqhouse")[0]).toBe(0);
  for (const worker of workers) expect(await worker.stop()).toMatchObject({ code: 0, stdout: "" });
});
