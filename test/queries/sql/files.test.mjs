// What holds for every saved query.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ROOT, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { END, START, seedTraffic, workingInput } from "../../support/traffic.mjs";
import { ask, catalog } from "./counting.mjs";

const box = suiteSandbox();
beforeAll(() => seedTraffic(box));

const QUERIES = catalog.list();
const takes = (query, wanted) => query.parameters.some(({ name }) => name === wanted);
const clockTime = (epochMs) => new Date(epochMs).toISOString().slice(0, 19).replace("T", " ");
const SECONDS = { "5m": 300, "30m": 1800, "1d": 86_400 };

/** As someone would type it after --param_NAME. */
function typed(query, { name, type, default: usual }) {
  const value = { ...workingInput(query.name), from: clockTime(START), to: clockTime(END) }[name] ?? usual;
  if (type.startsWith("Array")) return `[${[...value].map((item) => `'${item}'`)}]`;
  return SECONDS[value] ?? value;
}

test.each(QUERIES)("$name runs unchanged with only param_* values", async (query) => {
  const { origin, username, password, database } = (await box.store.server()).writerAddress;
  const params = query.parameters.map((parameter) => [`param_${parameter.name}`, typed(query, parameter)]);
  const response = await fetch(
    `${origin}/?${new URLSearchParams([...params, ["database", database], ["readonly", 1]])}`,
    {
      method: "POST",
      headers: { "X-ClickHouse-User": username, "X-ClickHouse-Key": password },
      body: readFileSync(join(ROOT, `queries/sql/${query.name}.sql`)),
    },
  );
  const text = await response.text();
  expect(response.status, text).toBe(200);
  expect(text.split("\n").length - 1).toBe((await ask(box, query.name, { limit: undefined })).length);
  expect(text).not.toBe("");
});

test.each(QUERIES.filter((query) => takes(query, "from")))(
  "$name obeys the range and its filters",
  async (query) => {
    const withoutEmptyBuckets = (rows) =>
      rows.filter((row) => (row.requests ?? row.visitors) !== 0 || row.over_quota > 0);
    const filters = ["service", "environment", ...(takes(query, "endpoint") ? ["endpoint"] : [])];
    for (const input of [{ from: END, to: END + 1000 }, ...filters.map((filter) => ({ [filter]: "none" }))]) {
      expect(withoutEmptyBuckets(await ask(box, query.name, input)), JSON.stringify(input)).toEqual([]);
    }
  },
);

test("every query answers on an empty database", async () => {
  const empty = sandbox();
  for (const { name } of QUERIES) await expect(ask(empty, name), name).resolves.toBeInstanceOf(Array);
});

test("every query and parameter is described, and the manual lists them", () => {
  const manual = readFileSync(join(ROOT, "docs/queries.md"), "utf8").split("\n");
  for (const { name, description, parameters } of QUERIES) {
    expect(description, name).toMatch(/^[A-Z].*\.$/);
    const line = manual.find((text) => text.startsWith(`| \`${name}\` |`));
    expect(line, name).toBeDefined();
    for (const parameter of parameters)
      expect(parameter.description, `${name} ${parameter.name}`).not.toBe("");
  }
});

test.each([
  ["journey", { user: undefined }, "give either visitor or user"],
  ["journey", { visitor: "0".repeat(16) }, "give either visitor or user"],
  ["journey", { user: undefined, visitor: "nobody" }, "a visitor id is 16 hexadecimal digits"],
  ["funnel", { steps: "" }, "a funnel has 1 to 10 named steps"],
  ["funnel", { steps: "a,,b" }, "a funnel has 1 to 10 named steps"],
  ["funnel", { steps: [..."abcdefghijk"] }, "a funnel has 1 to 10 named steps"],
  ["logs", { level: "loud" }, "level must be"],
  ["devices", { by: "colour" }, "by must be"],
  ["cohorts", { period: "fortnight" }, "period must be"],
  ["regressions", { release: "1.9.0", periods: true }, "compare either releases or periods"],
])("%s refuses %j", async (name, input, reason) => {
  await expect(ask(box, name, input)).rejects.toThrow(new RegExp(`^${reason}`));
});

test("the command line takes repeated steps, flags and durations", async () => {
  const args = ["--steps", "product", "--steps", "cart", "--include-bots", "--window-seconds", "2h"];
  const input = { steps: ["product", "cart"], include_bots: true, window_seconds: 7200 };
  expect(await box.cliRows(["query", "funnel", "--since", "12d", ...args])).toEqual(
    await ask(box, "funnel", input),
  );
});

// Each file must run on its own, so these lines cannot be shared.
test.each(["span", "usual", "wanted", "widths", "ticks"])("the queries over time define %s alike", (name) => {
  const overTime = QUERIES.filter((query) => takes(query, "bucket_seconds"));
  const lines = overTime.map(({ sql }) => new RegExp(`^.* AS ${name}\\b`, "m").exec(sql)[0]);
  expect([lines.length, new Set(lines).size]).toEqual([4, 1]);
});
