import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { Batcher } from "../../../dist/exporter/deliver/batch/batcher.js";
import { Spool } from "../../../dist/exporter/deliver/spool/spool.js";
import {
  alter,
  counts,
  expectCounted,
  flush,
  makeBatch,
  numbered,
  spoolFiles,
  storeDown,
} from "../../support/delivery.mjs";
import { FAULTS, faultyProxy } from "../../support/faulty-proxy.mjs";
import { sandbox } from "../../support/sandbox.mjs";
import { makeFacts, mapperOf } from "../../support/seed.mjs";

/** Spools one batch for each list of requests, and gives their files. */
function spool(box, ...batches) {
  const waiting = new Spool(box.config());
  const ids = batches.map((requests) => {
    const batch = makeBatch(box, requests);
    expect(waiting.put(batch)).toBeUndefined();
    return batch.label.id;
  });
  const files = spoolFiles(box);
  return ids.map((id) => files.find((file) => basename(file).includes(id)));
}

const setAside = (box, ending) =>
  readdirSync(join(box.dir, "rejected"))
    .filter((name) => name.endsWith(ending))
    .map((name) => join(box.dir, "rejected", name));

const paths = async (box) => (await box.sql("SELECT path FROM requests")).map(({ path }) => path);

test("a batch closes by size, without waiting for the clock, and only its owner can read it", () => {
  const box = sandbox();
  const batcher = new Batcher(new Spool(box.config()), { service: "test-app", environment: "" });
  const map = mapperOf(box.config());
  for (let index = 0; index < 600; index++) batcher.add(map(makeFacts({ target: `/${"x".repeat(3000)}` })));
  const files = spoolFiles(box).map((file) => statSync(file));
  expect(files.map(({ size }) => Math.round(size / 2 ** 19))).toEqual([1, 1, 1]);
  expect(files.map(({ mode }) => mode & 0o777)).toEqual([0o600, 0o600, 0o600]);
});

test("the many batches of a long outage stay quick to list, and go in few inserts", async () => {
  const box = sandbox();
  spool(box, ...numbered(600).map((request) => [request]));
  expect(readdirSync(join(box.dir, "spool")).length).toBeLessThan(300);
  const proxy = await (await faultyProxy(box)).start();
  expect(await flush(box, { env: proxy.env })).toBe(600);
  expect(proxy.inserts.filter((table) => table === "request_rows")).toHaveLength(3);
  await expectCounted(box, 600);
  expect(await box.sql("SELECT toUInt32(sum(requests)) AS n FROM batches")).toEqual([{ n: 600 }]);
});

test("damage costs only the damaged rows, and is reported and counted", async () => {
  const box = sandbox();
  const [flipped, torn, emptied] = spool(
    box,
    numbered(10, "/a"),
    numbered(10, "/b"),
    numbered(4, "/c"),
    numbered(3, "/d"),
  );
  writeFileSync(flipped, readFileSync(flipped, "latin1").replace("/a/4", "/a/X"), "latin1");
  writeFileSync(torn, readFileSync(torn).subarray(0, readFileSync(torn).indexOf("/b/7")));
  writeFileSync(emptied, "");
  const foreign = box.write(".reqhouse/spool/1-0123456789abcdef-1-1.v2.batch", "of a later version");

  const { code, stderr } = await box.cli(["flush"]);
  expect(code).toBe(0);
  expect(stderr.match(/is damaged: \d request/g).sort()).toEqual(
    [1, 3, 4].map((lost) => `is damaged: ${lost} request`),
  );
  expect(spoolFiles(box)).toEqual([foreign]);
  renameSync(foreign, join(box.cwd, "later"));
  await expectCounted(box, 19, { corrupt: 8 });
  expect(await paths(box)).toEqual(expect.arrayContaining(["/a/3", "/a/5", "/b/6", "/d/2"]));
  expect(setAside(box, ".batch")).toHaveLength(3);
});

test("what a process left half written or half packed is taken over", async () => {
  const box = sandbox();
  const [draft, packed] = spool(box, numbered(2), numbered(3));
  const packing = packed.replace(".batch", ".packing");
  mkdirSync(packing);
  renameSync(packed, join(packing, basename(packed)));
  utimesSync(draft, 0, 0);
  renameSync(draft, draft.replace(".batch", ".draft"));
  await flush(box);
  await expectCounted(box, 5);
  expect(readdirSync(join(box.dir, "spool"))).toEqual([]);
});

test("rejected rows are set aside with the reason, while three processes deliver the same batches", async () => {
  const box = sandbox();
  await alter(box, "ALTER TABLE request_rows ADD CONSTRAINT no_bad CHECK path NOT IN ('/n/3', '/n/17')");
  spool(box, numbered(20), numbered(5, "/other"));
  const runs = await Promise.all([1, 2, 3].map(() => box.cli(["flush"])));
  expect(runs.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect(runs.map(({ stderr }) => stderr).join("")).toMatch(/rejected 2 row\(s\) of request_rows.*no_bad/);
  await expectCounted(box, 23, { rejected: 2 });
  expect(readFileSync(setAside(box, ".txt")[0], "utf8")).toContain("no_bad");
  expect(await box.sql("SELECT DISTINCT service FROM losses")).toEqual([{ service: "test-app" }]);

  await alter(box, "ALTER TABLE request_rows DROP CONSTRAINT no_bad");
  for (const file of setAside(box, ".batch")) renameSync(file, join(box.dir, "spool", basename(file)));
  await flush(box);
  await expectCounted(box, 25, { rejected: 2 });
});

test("a search for rejected rows that is cut short counts nothing twice, even if the rule is gone by then", async () => {
  const box = sandbox();
  await alter(box, "ALTER TABLE request_rows ADD CONSTRAINT no_bad CHECK path != '/n/15'");
  spool(box, numbered(16));
  const proxy = await (await faultyProxy(box)).start();
  // All 16 are rejected, the first 8 stored, the last 8 rejected, and the reply about the next 4 is lost.
  let tries = 0;
  proxy.faultFor = (table) => (table === "request_rows" && ++tries > 3 ? FAULTS.loseReply : undefined);
  expect((await box.cli(["flush"], { env: proxy.env })).code).toBe(1);
  expect((await counts(box)).requests).toBe(12);
  await alter(box, "ALTER TABLE request_rows DROP CONSTRAINT no_bad");
  await flush(box);
  await expectCounted(box, 16);
});

test("someone's failing view on our table holds nothing up and doubles nothing", async () => {
  const box = sandbox();
  await alter(
    box,
    "CREATE MATERIALIZED VIEW theirs ENGINE = Null AS SELECT throwIf(path = '/n/3') AS x FROM request_rows",
  );
  spool(box, numbered(8));
  expect((await box.cli(["flush"])).stderr).toContain("a materialized view on request_rows failed");
  await expectCounted(box, 8);
});

test("an insert that reached the table and only one rollup is completed", async () => {
  const box = sandbox();
  spool(box, numbered(7));
  const proxy = await (await faultyProxy(box)).start();
  proxy.faultFor = (table) => (table === "request_rows" ? FAULTS.loseReply : undefined);
  await alter(box, "DETACH VIEW service_rollup_feed");
  await box.cli(["flush"], { env: proxy.env });
  await alter(box, "ATTACH TABLE service_rollup_feed");
  expect(await counts(box)).toEqual({ requests: 7, endpoint_rollup: 7, service_rollup: 0 });
  await flush(box);
  await expectCounted(box, 7);
});

test("a wrong password, a missing table or a silent server keeps the data waiting", async () => {
  const box = sandbox();
  spool(box, numbered(5));
  const failure = async (env) => {
    const { code, stderr } = await box.cli(["flush"], { env });
    expect([code, stderr.trim().split("\n").length, spoolFiles(box).length]).toEqual([1, 1, 1]);
    expect(stderr).not.toContain("hunter2");
    return stderr;
  };
  const wrongPassword = Object.assign(new URL(box.url), { password: "hunter2" }).href;
  expect(await failure({ REQHOUSE_CLICKHOUSE_URL: wrongPassword })).toContain(
    "refused the user name or password",
  );
  expect(await failure(await storeDown())).toContain("cannot reach ClickHouse");

  const proxy = await (await faultyProxy(box)).start();
  proxy.faultFor = () => FAULTS.hang;
  const impatient = box.write("impatient.json", '{ "deliveryTimeout": "200ms" }');
  expect(await failure({ ...proxy.env, REQHOUSE_CONFIG: impatient })).toContain(
    "did not answer within 0.2 s",
  );

  await alter(box, "RENAME TABLE request_rows TO away");
  expect(await failure()).toContain("request_rows");
  await alter(box, "RENAME TABLE away TO request_rows");
  expect(await flush(box)).toBe(5);
  await expectCounted(box, 5);
});
