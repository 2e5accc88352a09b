import { expect, onTestFinished, test } from "vitest";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { startMockMongodb } from "./mock-mongodb.mjs";
import { expectAttribution, SECRET, visit } from "./support.mjs";

test("commands are counted for their own request, by their shape", async () => {
  const mongodb = await startMockMongodb();
  onTestFinished(mongodb.close);
  const box = sandbox();
  const app = await box.startApp(fixtureApp("recorders/mongodb.cjs"), { env: { MONGODB_URL: mongodb.url } });
  await expectAttribution(box, app, ["find"], (n) => ({ query_count: n, repeated_queries: n - 1 }));

  const row = await visit(box, app, "/story");
  expect(row.entries.map(({ name, flags, data }) => [data.system, name, flags.includes("failed")])).toEqual([
    ["mongodb", 'insert users {"documents":[{"name":"?","_id":"?"}],"ordered":"?"}', false],
    ["mongodb", 'find users {"filter":{"_id":{"$in":["?"]},"name":"?"}}', false],
    ["mongodb", 'delete users {"deletes":[{"q":{"name":"?"},"limit":"?"}],"ordered":"?"}', true],
  ]);
  expect(JSON.stringify(row)).not.toContain(SECRET);
});
