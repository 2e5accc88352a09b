import { expect, test } from "vitest";
import { countOf, expectRollupsToAgree } from "../../support/rollups.mjs";
import { sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { killMidway, whileTrafficArrives } from "./traffic.mjs";

const BEFORE = {
  labels: [{ match: "^/articles/", label: "old" }],
  traits: [{ match: "x=(\\d)", name: "x" }],
};
const TODAY = {
  labels: [{ method: "GET", match: "(?<=^/articles/)([^?]+)", label: "article" }],
  traits: [{ match: "[?&]invite=(\\w+)", name: "invite" }],
  durationTags: { quick: { lt: 50 } },
};

test("applies today's rules to rows and rollups, touches nothing else, and can go back", async () => {
  const box = sandbox({ config: TODAY });
  const start = Date.now() - 60_000;
  const requests = [
    {
      target: "/articles/caf%C3%A9?x=1&invite=ab",
      traceId: "ff00225c0a7f80c3e9".padEnd(32, "9"),
      tags: { k: "'\\\u2028😀" },
    },
    { target: "/articles/2", method: "POST", durationMs: 70, nonce: "ffffffffffffffff" },
    { target: "/", durationMs: undefined },
    { target: "/articles/3", service: "other" },
  ];
  await seedRequests(
    box,
    requests.map((request, at) => ({ ...request, timestamp: start + at })),
    BEFORE,
  );
  const before = await box.requests(4);

  expect(await box.cliRows(["relabel", "--dry-run"])).toEqual([{ requests: 3, relabelled: 2 }]);
  expect(await box.requests(4)).toEqual(before);
  expect(await box.cliRows(["relabel"])).toEqual([{ requests: 3, relabelled: 2 }]);
  const after = [
    {
      ...before[0],
      label: "article",
      captures: ["café"],
      traits: { invite: "ab" },
      duration_tags: ["quick"],
    },
    { ...before[1], label: "", duration_tags: [] },
    before[2],
    before[3],
  ];
  expect(await box.requests(4)).toEqual(after);
  await expectRollupsToAgree(box);
  expect(await box.cliRows(["relabel"])).toEqual([{ requests: 3, relabelled: 0 }]);

  for (const [config, rows] of [
    [BEFORE, before],
    [TODAY, after],
  ]) {
    box.configure(config);
    await box.cliRows(["relabel"]);
    expect(await box.requests(4)).toEqual(rows);
    await expectRollupsToAgree(box);
  }

  expect((await box.cli(["relabel", "--service", "typo"])).stderr).toContain(
    "Choose with --service from: other, test-app",
  );
  expect(await box.cliRows(["relabel", "--all-services"])).toEqual([{ requests: 4, relabelled: 1 }]);
});

test("a kill, then two runs at once with a prune, all under traffic, leave rows and rollups in agreement", async () => {
  const box = sandbox({ config: { ...TODAY, ignore: [{ match: "7$" }] } });
  const start = Date.now() - 40 * 3_600_000;
  // Many requests share a millisecond, so slices end in the middle of one.
  const requests = Array.from({ length: 12_000 }, (_, n) => ({
    target: `/articles/${n}`,
    timestamp: start + (n % 7) * 3_600_000,
  }));
  await seedRequests(box, requests, BEFORE);
  const arrived = await whileTrafficArrives(box, { target: "/articles/new" }, TODAY, async () => {
    await killMidway(
      box,
      ["relabel"],
      async () => (await countOf(box, "request_rows WHERE revision > 0")) > 0,
    );
    await Promise.all([["relabel"], ["relabel"], ["prune", "--yes"]].map((args) => box.cliRows(args)));
  });
  expect(await box.sql("SELECT label, toUInt32(count()) AS n FROM requests GROUP BY label")).toEqual([
    { label: "article", n: 10_800 + arrived },
  ]);
  await expectRollupsToAgree(box);
});
