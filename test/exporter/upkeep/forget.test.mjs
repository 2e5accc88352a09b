import { expect, test } from "vitest";
import { forget } from "../../../dist/exporter/upkeep/forget.js";
import { holdingProcess } from "../../../dist/schema/engine/connection.js";
import { countOf, expectRollupsToAgree } from "../../support/rollups.mjs";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { freePort } from "../../support/wait.mjs";
import { combined, fileOf } from "../sources/access-logs/logs.mjs";
import { tablesHolding, whileTrafficArrives, withEverything } from "./traffic.mjs";

const EVERYWHERE = [
  "endpoint_rollup",
  "entry_rows",
  "event_rows",
  "payload_rows",
  "request_rows",
  "visit_rows",
];
const ANN = "ann'\\@example.com";

const request = (note, fields) => ({ target: `/${note}`, ...withEverything(note), ...fields });
const visitBy = (type, id) => ({
  visits: [{ resourceType: "page", resourceId: "2", by: { type, id }, fields: { note: "private" } }],
});

/** "private" marks all that is Ann's. Only a tracked event on an ignored path links her to the tablet. */
function seedAnn(box) {
  const requests = [
    request("private-before-sign-in", { visitorToken: "laptop" }),
    request("private-signed-in", { visitorToken: "laptop", userId: ANN }),
    request("private-other-service", { userId: ANN, service: "other" }),
    request("private-tablet", { visitorToken: "tablet" }),
    request("ignored/private", { visitorToken: "tablet", userId: ANN, visits: [] }),
    { target: "/ignored", ...visitBy("user", ANN) },
    request("same-browser", { visitorToken: "laptop", userId: "bob" }),
    request("same-address", {}),
  ];
  return seedRequests(box, requests, { ignore: ["/ignored"] });
}

test("--user shows, and with --yes erases, a user and what their tokens did before sign-in", async () => {
  const box = sandbox();
  await seedAnn(box);
  const found = [{ requests: 4, entries: 4, payloads: 4, events: 5, visits: 5 }];
  expect(await box.cliRows(["forget", "--user", ANN])).toEqual(found);
  expect(await tablesHolding(box, "private")).toEqual(EVERYWHERE);
  expect(await box.cliRows(["forget", "--user", ANN, "--yes"])).toEqual(found);
  expect([await tablesHolding(box, "private"), await tablesHolding(box, "@example.com")]).toEqual([[], []]);
  for (const note of ["same-browser", "same-address"])
    expect(await tablesHolding(box, note)).toEqual(EVERYWHERE);
  expect(
    await countOf(
      box,
      "system.mutations WHERE database = currentDatabase() AND command LIKE '%@example.com%'",
    ),
  ).toBe(0);
  await expectRollupsToAgree(box);
});

test("stopped after any step, under traffic, the next run finishes the job", async () => {
  const box = sandbox();
  const run = (store) =>
    holdingProcess(forget(store, { kind: "user", id: ANN }, { isDryRun: false, onProgress() {} }));
  await seedAnn(box);
  const arrived = await whileTrafficArrives(box, request("bystander"), {}, async () => {
    // Each attempt gets two statements further than the one before, on what that one left.
    for (let allowed = 1, isDone = false; !isDone; allowed += 2) {
      const store = box.openStore();
      const alter = store.alter.bind(store);
      let steps = 0;
      store.alter = (...args) => (steps++ < allowed ? alter(...args) : Promise.reject(new Error("stopped")));
      isDone = await run(store).then(Boolean, ({ message }) => void expect(message).toBe("stopped"));
    }
  });
  expect(await tablesHolding(box, "private")).toEqual([]);
  expect(await countOf(box, "requests")).toBe(2 + arrived);
  await expectRollupsToAgree(box);
});

test("--ip takes any spelling and reaches expired rows; --visitor erases one visitor of an address", async () => {
  const box = sandbox();
  await holdingProcess(box.store.alter("SYSTEM STOP TTL MERGES request_rows"));
  await seedRequests(box, [
    request("private", { peerAddress: "2001:db8::7" }),
    {
      target: "/private-expired",
      route: "/:page",
      peerAddress: "2001:db8::7",
      timestamp: Date.now() - 500 * 86_400_000,
    },
    { target: "/kept", ...visitBy("ip", "2001:db8::7") },
    request("by-curl", { headers: { "user-agent": "curl/8" } }),
  ]);
  await box.cliRows(["forget", "--ip", "2001:0DB8:0::7", "--yes"]);
  expect([await tablesHolding(box, "private"), await tablesHolding(box, "2001:db8::7")]).toEqual([[], []]);
  const [{ visitor_id }] = await box.requests(1, "path = '/by-curl'");
  await box.cliRows(["forget", "--visitor", visitor_id, "--yes"]);
  expect(await tablesHolding(box, "by-curl")).toEqual([]);
  expect(await box.requests(1)).toMatchObject([{ path: "/kept" }]);
});

test("--ip finds its visitor among masked addresses, and importing the log again does not bring them back", async () => {
  const box = sandbox({
    config: { visitors: { ip: "masked" }, labels: [{ match: "^/(.+)", label: "page", visit: "page" }] },
  });
  const file = box.write(
    "a.log",
    fileOf([
      combined({ ip: "192.0.2.7", path: "/private" }),
      combined({ ip: "192.0.2.8", path: "/neighbour" }),
    ]),
  );
  await box.cliRows(["import", file]);
  expect(await box.cliRows(["forget", "--ip", "192.0.2.7", "--yes"])).toMatchObject([
    { requests: 1, visits: 1 },
  ]);
  expect(await box.cliRows(["import", file])).toMatchObject([{ imported: 0 }]);
  expect(await tablesHolding(box, "private")).toEqual([]);
  expect(await box.requests(1)).toMatchObject([{ path: "/neighbour", ip: "192.0.2.0" }]);
  await expectRollupsToAgree(box);
});

test("what waits in the spool is erased too", async () => {
  const box = sandbox();
  const unreachable = `http://127.0.0.1:${await freePort()}/reqhouse`;
  const app = await box.startApp(fixtureApp("plain.cjs"), { env: { REQHOUSE_CLICKHOUSE_URL: unreachable } });
  await app.send("/private", { headers: { "x-forwarded-for": "192.0.2.7" } });
  await app.send("/kept");
  await app.stop();
  expect(await box.cliRows(["forget", "--ip", "192.0.2.7", "--yes"])).toMatchObject([{ requests: 1 }]);
  expect(await box.cliRows(["sql", "SELECT path FROM requests"])).toEqual([{ path: "/kept" }]);
});

test("refuses to guess whom to forget", async () => {
  const box = sandbox();
  const wrong = [[], ["--user", ""], ["--user", "1", "--user", "2"], ["--ip", "10.0.0"], ["--visitor", "12"]];
  const runs = await Promise.all(wrong.map((args) => box.cli(["forget", "--yes", ...args])));
  expect(runs.map(({ code }) => code)).toEqual([2, 2, 2, 2, 2]);
});
