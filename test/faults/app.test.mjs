import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  counts,
  expectCounted,
  lossesByReason,
  spoolFiles,
  startLoad,
  storeDown,
} from "../support/delivery.mjs";
import { faultyProxy } from "../support/faulty-proxy.mjs";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";
import { eventually } from "../support/wait.mjs";

const APP = fixtureApp("plain.cjs");

/** Every answered request is either stored, once, or counted as lost for that reason. */
async function expectStoredOrLost(box, answered, reason) {
  const lost = await eventually(async () => {
    const lost = (await lossesByReason(box))[reason];
    expect((await counts(box)).requests + lost).toBe(answered);
    return lost;
  });
  expect(lost).toBeGreaterThan(0);
  expect(lost).toBeLessThan(answered);
  await expectCounted(box, answered - lost, { [reason]: lost });
}

test("the app is killed and restarted, with ClickHouse down and up", async () => {
  const box = sandbox();
  const mustSurvive = [];
  let sent = 0;
  for (const [round, env] of [await storeDown(), {}].entries()) {
    const app = await box.startApp(APP, { env });
    const load = startLoad(app.port, `round-${round}`);
    await load.more(700);
    const killedAt = Date.now();
    await Promise.all([app.stop("SIGKILL"), load.halt()]);
    mustSurvive.push(...load.answered.filter(({ at }) => at < killedAt - 1000).map(({ path }) => path));
    sent += load.answered.length + load.failures.length;
  }
  await box.startApp(APP);
  await eventually(() => spoolFiles(box).length === 0);
  const stored = new Set((await box.sql("SELECT path FROM requests")).map(({ path }) => path));
  expect(mustSurvive.length).toBeGreaterThan(0);
  expect(mustSurvive.filter((path) => !stored.has(path))).toEqual([]);
  expect(stored.size).toBeLessThanOrEqual(sent);
  await expectCounted(box, stored.size);
});

test("four cluster workers and the CLI start at once on an empty directory", async () => {
  const box = sandbox({ embedded: true });
  const early = box.cli(["flush"]);
  const app = await box.startApp(fixtureApp("delivery/cluster.cjs"));
  const workers = new Set();
  let probes = 0;
  await eventually(async () => workers.add((await app.send(`/probe/${probes++}`)).text).size === 4);
  const load = startLoad(app.port);
  const flushes = await Promise.all([early, box.cli(["flush"]), box.cli(["flush"])]);
  expect(flushes.map(({ code }) => code)).toEqual([0, 0, 0]);
  await load.more(400);
  const answered = await load.stop();
  await app.stop();
  await expectCounted(box, probes + answered);
  expect(readdirSync(join(box.dir, "engine")).filter((name) => name.startsWith("server-"))).toHaveLength(1);
  expect(app.stderr).toBe("");
});

test("the spool, shared by two apps, is full", async () => {
  const box = sandbox({ config: { spool: { maxSize: "128KB" } } });
  const proxy = await faultyProxy(box);
  const apps = [await box.startApp(APP, { env: proxy.env }), await box.startApp(APP, { env: proxy.env })];
  const loads = apps.map(({ port }) => startLoad(port));
  await eventually(() => apps.every(({ stderr }) => stderr.includes("the spool is full")));
  await loads[0].more(400);
  const answered = (await loads[0].stop()) + (await loads[1].stop());
  for (const app of apps) await app.stop();

  const bytes = spoolFiles(box).reduce((sum, file) => sum + statSync(file).size, 0);
  expect(bytes).toBeLessThan(2 * 128 * 1024);
  const [status] = JSON.parse((await box.cli(["status", "--format", "json"], { env: proxy.env })).stdout);
  expect(status.spool_requests + status.losses.spool_full).toBe(answered);
  await box.startApp(APP);
  await expectStoredOrLost(box, answered, "spool_full");
});

// A file in its way stops even root from making the directory.
test("the directory is unwritable", async () => {
  const box = sandbox();
  box.write(".reqhouse", "");
  const app = await box.startApp(APP, { env: { TMPDIR: box.cwd } });
  const load = startLoad(app.port);
  await eventually(async () => (await counts(box)).requests > 0);
  const answered = await load.stop();
  await app.send("/last");
  const { signal, stderr } = await app.stop();
  expect(signal).toBe("SIGTERM");
  expect(stderr).toMatch(/cannot write to .*requests wait in memory/);
  await expectCounted(box, answered + 1);
  await eventually(() => !readdirSync(box.cwd).some((name) => name.startsWith("reqhouse-spool-")));
});

test("the directory is unwritable, ClickHouse is down and memory is full", async () => {
  const box = sandbox({ config: { spool: { maxMemory: "128KB" } } });
  const blocker = box.write(".reqhouse", "");
  const proxy = await faultyProxy(box);
  const app = await box.startApp(APP, { env: proxy.env });
  const load = startLoad(app.port);
  await eventually(() => app.stderr.includes("memory_full"));
  rmSync(blocker);
  await load.more();
  await proxy.start();
  await expectStoredOrLost(box, await load.stop(), "memory_full");
});
