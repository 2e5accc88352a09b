// Real processes under load. What the client counted must be what the table and every rollup hold.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { alter, counts, expectCounted, flush, spoolFiles, startLoad } from "../support/delivery.mjs";
import { FAULTS, faultyProxy } from "../support/faulty-proxy.mjs";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";
import { eventually } from "../support/wait.mjs";

const APP = fixtureApp("plain.cjs");
const config = { deliveryTimeout: "1s" };

async function underLoad() {
  const box = sandbox({ config });
  await counts(box);
  const proxy = await faultyProxy(box);
  const app = await box.startApp(APP, { env: proxy.env });
  return { box, proxy, app, load: startLoad(app.port) };
}

test("ClickHouse is down at the start", async () => {
  const { box, proxy, app, load } = await underLoad();
  await eventually(() => app.stderr.includes("cannot reach ClickHouse"));
  await load.more(500);
  await proxy.start();
  await load.more();
  await expectCounted(box, await load.stop());
  expect(app.stderr.match(/cannot reach ClickHouse/g)).toHaveLength(1);
  expect(app.stderr).not.toContain(new URL(box.url).password);
});

test.each([
  ["hangs", () => FAULTS.hang],
  ["replies after the timeout", (table) => table && FAULTS.replyAfter(1500)],
  ["runs an insert only while it is being tried again", (table) => table && FAULTS.runAfter(1600)],
  ["loses its replies", (table) => table && FAULTS.loseReply],
  ["loses its replies about the ledger", (table) => table === "batch_rows" && FAULTS.loseReply],
])("ClickHouse %s", async (_, faultFor) => {
  const { box, proxy, load } = await underLoad();
  await proxy.start();
  await eventually(() => proxy.inserts.includes("batch_rows"));
  proxy.faultFor = (table) => (proxy.faulted < 2 && faultFor(table)) || undefined;
  await eventually(() => proxy.faulted === 2);
  await load.more();
  await expectCounted(box, await load.stop());
});

test("ClickHouse closes a socket just as it is used again, which is not worth a message", async () => {
  const box = sandbox();
  const proxy = await (await faultyProxy(box)).start();
  const app = await box.startApp(APP, { env: proxy.env });
  const load = startLoad(app.port);
  await eventually(() => proxy.inserts.includes("batch_rows"));
  proxy.faultFor = (table) => (table && proxy.faulted === 0 ? ({ socket }) => socket.destroy() : undefined);
  await eventually(() => proxy.faulted === 1);
  await expectCounted(box, await load.stop());
  expect(app.stderr).toBe("");
});

test("ClickHouse is killed in the middle of an insert", async () => {
  const box = sandbox({ embedded: true });
  // A view that takes its time holds the insert open, with the rollups fed or not.
  await alter(
    box,
    `CREATE MATERIALIZED VIEW a_slow_view ENGINE = Null AS
     SELECT sleep(0.5) AS slept FROM request_rows`,
  );
  const app = await box.startApp(APP);
  const load = startLoad(app.port);
  for (let kills = 0; kills < 2; kills++) {
    const running =
      "SELECT 1 FROM system.processes WHERE query LIKE 'INSERT INTO `request_rows`%' AND elapsed > 0.1";
    await eventually(async () => (await box.sql(running)).length > 0);
    process.kill(JSON.parse(readFileSync(join(box.dir, "engine/state.json"))).pid, "SIGKILL");
    await load.more();
  }
  await expectCounted(box, await load.stop());
});

test("batches are replayed long after, when their tokens are forgotten", async () => {
  const { box, app, load } = await underLoad();
  await load.more(500);
  const answered = await load.stop();
  await app.stop();
  const copy = join(box.cwd, "copy");
  await eventually(() => cpSync(join(box.dir, "spool"), copy, { recursive: true }));
  expect(await flush(box)).toBe(answered);

  const forgetTokens = async () => {
    for (const table of ["request_rows", "endpoint_rollup", "service_rollup"])
      await alter(box, `ALTER TABLE ${table} MODIFY SETTING non_replicated_deduplication_window = 0`);
  };
  const replay = async () => {
    cpSync(copy, join(box.dir, "spool"), { recursive: true });
    expect(spoolFiles(box).length).toBeGreaterThan(1);
    await flush(box);
    await expectCounted(box, answered);
  };
  await forgetTokens();
  await replay();
  // As if the process had died after storing the rows and before writing the ledger.
  await alter(box, "TRUNCATE TABLE batch_rows");
  await replay();
});
