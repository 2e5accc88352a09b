// Load, counts and spool files for the tests of delivery.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { Agent } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished } from "vitest";
import { BatchBuilder } from "../../dist/exporter/deliver/batch/batch-builder.js";
import { sealBatch } from "../../dist/exporter/deliver/batch/batch-format.js";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { send } from "./http.mjs";
import { makeFacts, mapperOf } from "./seed.mjs";
import { startRedis } from "./servers.mjs";
import { eventually, freePort } from "./wait.mjs";

/** Sends numbered requests over four connections until `stop()`. `answered` has the number and time of each 200. */
export function startLoad(port, prefix = "load") {
  const agent = new Agent({ keepAlive: true });
  const load = { answered: [], failures: [] };
  let next = 0;
  let isRunning = true;
  const clients = Array.from({ length: 4 }, async () => {
    while (isRunning) {
      const path = `/${prefix}/${next++}`;
      const outcome = await send(port, path, { agent }).catch((error) => ({ status: error.code }));
      if (outcome.status === 200) load.answered.push({ path, at: Date.now() });
      else load.failures.push(outcome.status);
      await sleep(10);
    }
  });
  const halt = async () => {
    isRunning = false;
    await Promise.all(clients);
    agent.destroy();
  };
  onTestFinished(halt);
  return Object.assign(load, {
    halt,
    /** Waits for that many more answers. */
    more(count = 200) {
      const goal = load.answered.length + count;
      return eventually(() => load.answered.length >= goal);
    },
    /** Gives the number of answers, all of which must have been good. */
    async stop() {
      await halt();
      expect(load.failures).toEqual([]);
      return load.answered.length;
    },
  });
}

export async function sendMany(app, count, path = (index) => `/n/${index}`, options) {
  for (let index = 0; index < count; index++) expect((await app.send(path(index), options)).status).toBe(200);
}

export async function counts(box) {
  const [row] = await box.sql(`SELECT
    toUInt32((SELECT count() FROM requests)) AS requests,
    toUInt32((SELECT sum(requests) FROM endpoint_rollup)) AS endpoint_rollup,
    toUInt32((SELECT sum(requests) FROM service_rollup)) AS service_rollup`);
  return row;
}

export async function lossesByReason(box) {
  const rows = await box.sql("SELECT reason, toUInt32(sum(requests)) AS lost FROM losses GROUP BY reason");
  return Object.fromEntries(rows.map(({ reason, lost }) => [reason, lost]));
}

/** Waits until the spool is empty and the table and both rollups have exactly that count. */
export function expectCounted(box, count, losses = {}) {
  return eventually(async () => {
    expect(spoolFiles(box)).toEqual([]);
    expect(await counts(box)).toEqual({ requests: count, endpoint_rollup: count, service_rollup: count });
    expect(await lossesByReason(box)).toEqual(losses);
  });
}

export function spoolFiles({ dir }) {
  const folder = join(dir, "spool");
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  return names.filter((name) => name.endsWith(".batch")).map((name) => join(folder, name));
}

/** A sealed batch of made-up requests, as `makeFacts` takes them. */
export function makeBatch(box, requests) {
  const map = mapperOf(box.config());
  const builder = new BatchBuilder();
  for (const fields of requests) builder.addRows(map(makeFacts(fields)));
  return sealBatch({ service: "test-app", environment: "" }, builder.build());
}

export const numbered = (count, prefix = "/n") =>
  Array.from({ length: count }, (_, index) => ({ target: `${prefix}/${index}` }));

export const alter = (box, statement) => holdingProcess(box.store.alter(statement));

export async function flush(box, options) {
  const [{ delivered }] = await box.cliRows(["flush"], options);
  return delivered;
}

/** The environment for a ClickHouse that is not there. */
export async function storeDown() {
  return { REQHOUSE_CLICKHOUSE_URL: `http://writer:hunter2@127.0.0.1:${await freePort()}/none` };
}

/** A Redis for one test. `text` and `cli` run redis-cli, and give the reply as printed or parsed. */
export async function testRedis(args) {
  const redis = await startRedis(args);
  onTestFinished(redis.close);
  const text = (...args) => {
    const input = Buffer.isBuffer(args.at(-1)) ? args.pop() : undefined;
    const options = ["-p", String(redis.port), ...(input ? ["-x"] : [])];
    return execFileSync("redis-cli", [...options, ...args], { input, encoding: "utf8" });
  };
  const cli = (...args) => JSON.parse(text("--json", "-2", ...args));
  return Object.assign(redis, { text, cli, env: { REQHOUSE_REDIS_URL: redis.url } });
}
