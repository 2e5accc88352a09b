// Deploys are gradual, so the last release's own build must go on working beside this one.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { latestVersion } from "../../dist/schema/store/migrations.js";
import { sendMany, spoolFiles, startLoad, testRedis } from "../support/delivery.mjs";
import { askNodes, definitions, expectDelivered } from "../support/migrating.mjs";
import { lastRelease } from "../support/releases.mjs";
import { expectRollupsToAgree } from "../support/rollups.mjs";
import { fixtureApp, sandbox, suiteSandbox } from "../support/sandbox.mjs";
import { startShards } from "../support/shards.mjs";
import { eventually } from "../support/wait.mjs";

const APP = fixtureApp("plain.cjs");
const owner = suiteSandbox();
let old;
let pair;
beforeAll(async () => {
  old = lastRelease(owner);
  pair = await startShards();
});
afterAll(() => pair?.close());

/** A spool of its own, so that no other release delivers for it. */
const startApp = (box, name, release) =>
  box.startApp(APP, { env: { ...release?.env, REQHOUSE_DIR: `${box.dir}-${name}` } });

async function oldRows(box, args) {
  const { code, stdout, stderr } = await old.cli(box, [...args, "--format", "json"]);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe.each([
  ["one node", () => sandbox()],
  ["two shards", () => pair.sandbox()],
])("on %s", (_, newBox) => {
  test("its apps deliver through the migration and after it, and its commands work", async () => {
    const box = newBox();
    const running = await startApp(box, "running", old);
    const load = startLoad(running.port);
    await eventually(async () => (await askNodes(box, "SELECT 1 FROM requests LIMIT 1"))[0].length > 0);
    expect((await definitions(box))[0].map(({ name }) => name)).not.toContain("schema_additions");

    const current = await startApp(box, "current");
    await sendMany(current, 20);
    await eventually(async () => {
      const [rows] = await askNodes(box, "SELECT 1 FROM requests WHERE path LIKE '/n/%'");
      return rows.length === 20;
    });
    const migrated = await definitions(box);
    const restarted = await startApp(box, "restarted", old);
    await Promise.all([sendMany(restarted, 30), sendMany(current, 20), load.more(20)]);

    const total = (await load.stop()) + 70;
    await expectDelivered(box, total);
    await expectRollupsToAgree(box);
    expect([running, current, restarted].map(({ stderr }) => stderr)).toEqual(["", "", ""]);

    expect(await oldRows(box, ["query", "overview"])).toMatchObject([{ requests: total }]);
    const endpoints = await oldRows(box, ["query", "endpoints"]);
    expect(endpoints.reduce((sum, { requests }) => sum + requests, 0)).toBe(total);
    expect(await oldRows(box, ["status"])).toMatchObject([{ schema_version: 1, requests: total }]);
    expect(await box.cliRows(["status"])).toMatchObject([{ schema_version: latestVersion() }]);
    expect((await old.cli(box, ["migrate"])).code).toBe(0);
    expect(await definitions(box)).toEqual(migrated);
  });

  test("it can start on an empty database together with this one", async () => {
    const [box, usual] = [newBox(), newBox()];
    // Only one of them: on shards, two of that release can fail each other.
    const runs = [old.cli(box, ["migrate"]), box.cli(["migrate"]), box.cli(["migrate"])];
    for (const { code, stderr } of await Promise.all(runs)) expect(code, stderr).toBe(0);
    await usual.store.migrate();
    expect(await definitions(box)).toEqual(await definitions(usual));
  });
});

test("it delivers this release's batches from Redis to its own schema, without their reports", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env, config: { redis: { drain: false } } });
  const app = await box.startApp(APP);
  await sendMany(app, 5);
  await app.stop();
  await eventually(() => spoolFiles(box).length === 0);
  expect(redis.text("XRANGE", "reqhouse:batches", "-", "+")).toContain("node_version");
  expect(await oldRows(box, ["flush"])).toEqual([{ delivered: 5 }]);
  expect(await oldRows(box, ["status"])).toMatchObject([{ schema_version: 1, requests: 5, set_aside: 0 }]);
});
