import { expect, test } from "vitest";
import { BROWSER } from "../../support/http.mjs";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { makeFacts, mapperOf, seedRequests } from "../../support/seed.mjs";

const DAY = 86_400_000;
const ids = (rows) => rows.map((row) => row.visitor_id);

test("processes that race on an empty database agree on a visitor", async () => {
  const box = sandbox();
  const start = (name) =>
    box.startApp(fixtureApp("plain.cjs"), { env: { REQHOUSE_DIR: `${box.cwd}/${name}` } });
  const apps = await Promise.all(["a", "b", "c", "d"].map(start));
  await Promise.all(apps.map((app) => app.send("/", { headers: { "user-agent": BROWSER } })));
  expect([...new Set(ids(await box.requests(4)))]).toEqual([expect.stringMatching(/^[\da-f]{16}$/)]);
});

test("writers that make a key at the same moment end up with one", async () => {
  const box = sandbox();
  const stores = Array.from({ length: 8 }, () => box.openStore());
  await Promise.all(stores.map((store) => store.server()));
  await Promise.all(stores.map((store) => seedRequests(box, [{}], {}, store)));
  expect(new Set(ids(await box.requests(8))).size).toBe(1);
});

test("the id depends on address, browser and the database's key", async () => {
  const [box, other] = [sandbox(), sandbox()];
  await seedRequests(box, [{}, { peerAddress: "203.0.113.2" }, { headers: { "user-agent": "Other/1" } }]);
  await seedRequests(other, [{}]);
  const unkeyed = mapperOf(box.config())(makeFacts()).request.visitor;
  expect(new Set([...ids(await box.requests(3)), ...ids(await other.requests(1)), unkeyed]).size).toBe(5);
});

test.for([
  ["never", {}, [0, 0, 0]],
  ["daily", {}, [0, 0, 2]],
  ["daily", { visitorToken: "a".repeat(32) }, [0, 0, 0]],
])("with rotate: %s, %j around midnight UTC is visitor %j", async ([rotate, fields, expected]) => {
  const box = sandbox();
  const midnight = Math.floor(Date.now() / DAY) * DAY;
  for (const timestamp of [midnight - DAY, midnight - 1, midnight])
    await seedRequests(box, [{ timestamp, ...fields }], { visitors: { rotate } }, box.openStore());
  const found = ids(await box.requests(3));
  expect(found.map((id) => found.indexOf(id))).toEqual(expected);
});
