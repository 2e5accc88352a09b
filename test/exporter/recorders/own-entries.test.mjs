import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { defineRecorder, measure, recordCacheRead } from "../../../dist/index.js";
import { fixtureApp, ROOT, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";
import { total, visit } from "./support.mjs";

describe("in an app", () => {
  const box = suiteSandbox();
  let app;
  beforeAll(async () => {
    app = await box.startApp(fixtureApp("recorders/own-entries.cjs"));
  });

  test("concurrent requests get their own entries, summed by name past the cap", async () => {
    const [few, many] = await Promise.all([visit(box, app, "/jobs", "n=2"), visit(box, app, "/jobs", "n=7")]);
    expect(few).toMatchObject({
      truncated: [],
      entries: [{ data: { index: "0" } }, { data: { index: "1" } }],
    });
    expect(many.truncated).toEqual(["job"]);
    expect(
      many.entries.map(({ kind, name, count, duration_ms, flags }) => [
        kind,
        name,
        count,
        duration_ms,
        flags,
      ]),
    ).toEqual([
      ["job", "even", 1, 3, []],
      ["job", "odd", 1, 3, []],
      ["job", "even", 3, 9, ["summed"]],
      ["job", "odd", 2, 6, ["summed"]],
    ]);
  });

  test("the sums are bounded too", async () => {
    const { entries } = await visit(box, app, "/names", "n=500");
    expect([entries.length, total(entries)]).toEqual([103, 500]);
    expect(entries.at(-1)).toMatchObject({ name: "(other)", count: 398 });
  });

  test("wrong entries reach neither the app nor the other entries", async () => {
    const { status, entries } = await visit(box, app, "/odd");
    expect(status).toBe(200);
    expect(entries.map(({ name, duration_ms }) => [name, duration_ms])).toEqual([
      ["7", 0],
      ["negative", 0],
      ["endless", 0],
    ]);
    expect(app.stderr).toContain("a getter threw");
  });

  test("measure returns and throws what its function does, and times it", async () => {
    const { answer, entries } = await visit(box, app, "/measured");
    expect(answer).toEqual([1, 2, 3, true, true]);
    expect(entries.map(({ kind, name, flags }) => [kind, name, ...flags].join())).toEqual([
      "measure,sync",
      "measure,async",
      "measure,extras",
      "measure,rejects,failed",
      "measure,throws,failed",
    ]);
    expect(entries[1].duration_ms).toBeGreaterThan(50);
    expect(entries[2].offset_ms).toBeGreaterThan(entries[1].offset_ms + 50);
  });

  test("measure does not hide a rejection that nobody handles", async () => {
    expect((await app.send("/unhandled")).text).toBe('"nobody waits"');
  });
});

test("outside a request they only do the app's work", async () => {
  const promise = Promise.resolve();
  expect(measure("name", () => promise)).toBe(promise);
  expect(recordCacheRead("prices", true)).toBeUndefined();
  expect(defineRecorder({ kind: "mail" }).record({ name: "welcome" })).toBeUndefined();
});

test.each([
  [{ kind: "Mail Out" }, '"kind"'],
  [{ kind: "cache" }, '"cache" is built in'],
  [{ kind: "mail", keep: "soon" }, '"keep"'],
  [{ kind: "mail", maxPerRequest: -1 }, '"maxPerRequest"'],
])("defineRecorder(%o) names what is wrong", (options, key) => {
  expect(() => defineRecorder(options)).toThrow(key);
});

test.each([
  [{ queries: { slwo: "1s" } }, /unknown key "recorders.queries.slwo".*"slow"/],
  [{ queries: { nPlusOne: 1 } }, /"recorders.queries.nPlusOne": expected a whole number, 2 or more/],
  [{ calls: "off" }, /"recorders.calls": expected true, false or an object/],
])("the config %j is refused", (recorders, message) => {
  expect(() => sandbox().config({ recorders })).toThrow(message);
});

test("the example in the manual does what it says", async () => {
  const manual = readFileSync(join(ROOT, "docs/recorders.md"), "utf8");
  const section = manual.slice(manual.indexOf("## Your own recorder"));
  const box = sandbox();
  const app = await box.startApp(box.write("app.cjs", /```js\n(.*?)```/s.exec(section)[1]));
  await Promise.all(["/ann", "/bob"].map((path) => app.send(path)));
  await eventually(async () => (await box.sql("SELECT name FROM entries")).length === 2);
  const commands = [...section.matchAll(/^npx reqhouse (.*)/gm)].map(([, words]) => words.split(" "));
  expect(await Promise.all(commands.map((command) => box.cliRows(command)))).toMatchObject([
    [{ name: "welcome", message: "Welcome aboard", duration_ms: 12, tags: { user: "ann" } }],
    [{ name: "welcome", count: 2 }],
  ]);
  const days = await box.sql(
    "SELECT DISTINCT dateDiff('day', timestamp, expires_at) AS days FROM entry_rows",
  );
  expect(days).toEqual([{ days: 7 }]);
});
