import { expect, onTestFinished, test } from "vitest";
import { Delivery } from "../../../dist/exporter/deliver/delivery.js";
import { Sender } from "../../../dist/exporter/deliver/send/sender.js";
import { SHIPMENT_LIMIT } from "../../../dist/exporter/deliver/spool/shipment.js";
import { Spool } from "../../../dist/exporter/deliver/spool/spool.js";
import {
  counts,
  expectCounted,
  lossesByReason,
  makeBatch,
  numbered,
  sendMany,
  testRedis,
} from "../../support/delivery.mjs";
import { faultyProxy } from "../../support/faulty-proxy.mjs";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { makeFacts, mapperOf } from "../../support/seed.mjs";
import { eventually } from "../../support/wait.mjs";

test("flush says whether the rows can be queried, and a row that cannot be encoded is counted", async () => {
  const box = sandbox();
  const proxy = await faultyProxy(box);
  const config = box.config({ clickhouseUrl: proxy.env.REQHOUSE_CLICKHOUSE_URL });
  const delivery = new Delivery(config, makeFacts().identity, {});
  onTestFinished(() => delivery.close());
  const map = mapperOf(config);
  delivery.add(map(makeFacts()));
  delivery.add({ request: { ...map(makeFacts()).request, path: undefined } });
  delivery.countLoss("too_many_spans", 3);
  expect(await delivery.flush(300)).toBe(false);
  await proxy.start();
  expect(await delivery.flush(60_000)).toBe(true);
  expect((await counts(box)).requests).toBe(1);
  expect(await lossesByReason(box)).toEqual({ mapping_failed: 1, too_many_spans: 3 });
});

test("full batches leave once they fill a shipment, without waiting for a timer", async () => {
  const box = sandbox();
  const spool = new Spool(box.config());
  const sender = new Sender(box.config(), spool, {});
  onTestFinished(() => sender.disconnect());
  const seal = () => {
    spool.put(makeBatch(box, numbered(10)));
    sender.noteFullBatch(SHIPMENT_LIMIT.bytes / 4);
    return sender.isBusy;
  };
  expect([seal(), seal(), seal()]).toEqual([false, false, true]);
  await expectCounted(box, 30);
});

test("an app's own OpenTelemetry SDK sees none of our traffic", async () => {
  const redis = await testRedis();
  const box = sandbox({ env: redis.env, config: { quotas: { default: { limit: 100, period: "1d" } } } });
  const app = await box.startApp(fixtureApp("delivery/own-sdk.cjs"));
  await sendMany(app, 3);
  await box.requests(3);
  await eventually(() => app.stdout === "server span\n".repeat(3));
  expect(await box.sql("SELECT name FROM entries")).toEqual([]);
});

test("the ClickHouse client is not loaded before the app listens, nor ioredis unless it is used", async () => {
  const box = sandbox();
  const probe = box.write(
    "probe.cjs",
    `const loaded = () => ["@clickhouse/client", "/node_modules/ioredis/"].filter((name) => Object.keys(require.cache).some((file) => file.includes(name)));
     require("node:http").createServer((_, response) => response.end(String(loaded())))
       .listen(process.env.PORT, "127.0.0.1", () => console.log(loaded()));`,
  );
  const app = await box.startApp(probe);
  await app.send("/");
  await box.requests(1);
  expect(app.stdout).toBe("[]\n");
  expect((await app.send("/")).text).toBe("@clickhouse/client");
});
