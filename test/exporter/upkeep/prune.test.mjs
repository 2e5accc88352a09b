import { expect, test } from "vitest";
import { countOf, expectRollupsToAgree } from "../../support/rollups.mjs";
import { sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { killMidway, tablesHolding, whileTrafficArrives, withEverything } from "./traffic.mjs";

const pathsOf = async (box) =>
  (await box.sql("SELECT path FROM requests ORDER BY path")).map(({ path }) => path);

test("removes what today's rules would not keep, only with --yes, and spares --keep, events and other services", async () => {
  const box = sandbox({
    config: `module.exports = {
      ignore: ["/health", /\\.map$/, { route: "/users/:id", methods: ["GET"] }, ({ status }) => status === 418, ({ headers }) => !headers.host],
      visitors: { storeCookies: [/^theme$/] },
    };`,
  });
  const requests = [
    { target: "/health", ...withEverything("of-health") },
    { target: "/health/deep", headers: { cookie: "ad=spared" } },
    { target: "/health/elsewhere", service: "other" },
    { target: "/app.js.map?v=2" },
    { target: "/users/1", route: "/users/:id" },
    { target: "/users/2", route: "/users/:id", method: "POST" },
    { target: "/teapot", status: 418 },
    {
      target: "/page",
      headers: { cookie: "theme=dark; ad=unwanted; lang=de" },
      ...withEverything("of-page"),
    },
  ];
  await seedRequests(box, requests, { visitors: { storeCookies: [/^(theme|ad|lang)$/] } });
  const command = ["prune", "--keep", "^/health/deep", "--keep", "^lang$"];
  const counts = [{ requests: 7, pruned: 4, cookies_pruned_from: 1 }];

  expect(await box.cliRows(command)).toEqual(counts);
  expect([await countOf(box, "requests"), await tablesHolding(box, "unwanted")]).toEqual([
    8,
    ["request_rows"],
  ]);

  expect(await box.cliRows([...command, "--yes"])).toEqual(counts);
  expect(await pathsOf(box)).toEqual(["/health/deep", "/health/elsewhere", "/page", "/users/2"]);
  expect(await box.sql("SELECT cookies FROM requests WHERE notEmpty(cookies) ORDER BY path")).toEqual([
    { cookies: { ad: "spared" } },
    { cookies: { theme: "dark", lang: "de" } },
  ]);
  expect(await tablesHolding(box, "unwanted")).toEqual([]);
  expect(await tablesHolding(box, "of-health")).toEqual(["event_rows", "visit_rows"]);
  expect(await tablesHolding(box, "of-page")).toEqual([
    "entry_rows",
    "event_rows",
    "payload_rows",
    "visit_rows",
  ]);
  expect(await countOf(box, "request_rows")).toBe(4);
  await expectRollupsToAgree(box);

  expect(await box.cliRows([...command, "--yes"])).toEqual([
    { requests: 3, pruned: 0, cookies_pruned_from: 0 },
  ]);
  expect((await box.cli(["prune", "--keep", "("])).code).toBe(2);
});

test("a run that was killed under traffic is finished by the next", async () => {
  const box = sandbox({ config: { ignore: ["/health"] } });
  await seedRequests(box, Array(500).fill({ target: "/health", ...withEverything("of-health") }));
  const arrived = await whileTrafficArrives(box, { target: "/" }, {}, async () => {
    await killMidway(
      box,
      ["prune", "--yes"],
      async () => (await countOf(box, "requests WHERE path = '/health'")) === 0,
    );
    await box.cliRows(["prune", "--yes"]);
  });
  expect([
    await countOf(box, "request_rows"),
    await countOf(box, "entry_rows"),
    await countOf(box, "events"),
  ]).toEqual([arrived, 0, 500]);
  await expectRollupsToAgree(box);
});
