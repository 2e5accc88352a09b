import { expect, onTestFinished, test } from "vitest";
import { countOf, expectRollupsToAgree } from "../../support/rollups.mjs";
import { sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { startShards } from "../../support/shards.mjs";
import { fileOf, numbered, START } from "../sources/access-logs/logs.mjs";
import { LENIENT, leaky, withEverything } from "./traffic.mjs";

test("import, relabel, prune and forget work on two shards", async () => {
  const { cluster, shards, close } = await startShards();
  onTestFinished(close);
  const box = sandbox({ config: { cluster } });
  box.url = `${shards[0].origin}/${box.database}`;
  box.env.REQHOUSE_CLICKHOUSE_URL = box.url;
  box.openStore({ cluster });

  await box.cliRows(["import"], { input: fileOf(numbered(0, 60)) });
  expect(await box.cliRows(["import"], { input: fileOf(numbered(0, 100)) })).toMatchObject([
    { imported: 40 },
  ]);
  const visit = (userId) => ({ timestamp: START, visitorToken: "laptop", userId, ...withEverything("note") });
  await seedRequests(
    box,
    ["", "ann", "bob"].flatMap((userId) => Array(10).fill(visit(userId))),
  );
  await seedRequests(box, [..."abcdefgh"].map(leaky), LENIENT);

  box.configure({ cluster, labels: [{ match: "^/articles/", label: "article" }], ignore: [{ match: "7$" }] });
  await box.cliRows(["relabel"]);
  await box.cliRows(["prune", "--yes"]);
  expect(await box.cliRows(["forget", "--user", "ann", "--yes"])).toEqual([
    { requests: 20, entries: 20, payloads: 20, events: 20, visits: 20 },
  ]);
  const left = [
    "requests WHERE label = 'article'",
    "request_rows",
    "entry_rows",
    "payload_rows",
    "event_rows",
    "visit_rows",
  ];
  expect(await Promise.all(left.map((from) => countOf(box, from)))).toEqual([90, 108, 18, 18, 18, 18]);
  for (const table of left.slice(1))
    expect(await countOf(box, `${table} WHERE toString(tuple(*)) LIKE '%zq%'`), table).toBe(0);
  await expectRollupsToAgree(box);
});
