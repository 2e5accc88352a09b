import { build } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { fixtureApp, ROOT, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { recorded } from "./recorded.mjs";

const ROUTES = ["/console", "/pino", "/winston", "/awkward", "/flood"];
const total = (entries) => entries.reduce((sum, { count }) => sum + count, 0);

async function linesOf(box, path) {
  const { entries } = await recorded(box, path, "log");
  return entries.map(({ data, name, message }) => `${data.logger} ${name} ${message}`);
}

describe.each(["logs.cjs", "logs.mjs"])("%s", (file) => {
  const box = suiteSandbox();
  let app;
  beforeAll(async () => {
    app = await box.startApp(fixtureApp(`diagnostics/${file}`));
    for (const path of ROUTES) await app.send(path);
  });

  test("console", async () => {
    expect(await linesOf(box, "/console")).toEqual([
      "console debug one 1",
      "console info two { a: [ 1 ] }",
      "console info three",
      "console warn four",
      "console error five\nlines",
    ]);
  });

  test("pino, with children, transports and its own redaction", async () => {
    expect(await linesOf(box, "/pino")).toEqual([
      'pino warn {"level":40,"part":"cart","card":"[Redacted]","msg":"hello you"}',
      'pino info {"level":35,"msg":"custom"}',
      'pino error {"level":50,"msg":"x"}',
      'pino fatal {"level":60,"msg":"far away"}',
    ]);
  });

  test("winston, once however many transports it has", async () => {
    expect(await linesOf(box, "/winston")).toEqual([
      'winston warn {"level":"warn","message":"hello","part":"cart"}',
      "winston error red",
      "winston info { n: 1, level: 'info', message: 'bare', label: 'shop' }",
    ]);
  });

  test("a cycle, a BigInt and a throwing getter are text, and nothing is serialized twice", async () => {
    const lines = await linesOf(box, "/awkward");
    expect(lines[0]).toContain("{ big: 10n, self: [Circular *1], bad: [Getter] }");
    expect(lines.at(-1)).toBe("console info calls 4");
  });

  test("past 64 KB the cut is marked and lines are still counted by level", async () => {
    const { request, entries } = await recorded(box, "/flood", "log");
    const text = entries.map(({ message }) => message).join("");
    expect(request.truncated).toEqual(["log"]);
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(65_536);
    expect(Buffer.byteLength(text)).toBeGreaterThan(65_530);
    expect(text).toMatch(/😀…$/);
    expect([total(entries), total(entries.filter(({ name }) => name === "error"))]).toEqual([300, 100]);
  });

  test("the app's output is the same as without us", async () => {
    const bare = await box.startApp(fixtureApp(`diagnostics/${file}`), { env: { NODE_OPTIONS: "" } });
    for (const path of ROUTES) await bare.send(path);
    const { stdout, stderr } = await bare.stop();
    expect(stdout).toContain("calls 4");
    expect({ stdout: app.stdout, stderr: app.stderr }).toEqual({ stdout, stderr });
  });

  test("concurrent requests each get their own lines, with their times", async () => {
    const ids = Array.from({ length: 8 }, (_, id) => id);
    await Promise.all(ids.map((id) => app.send(`/mixed/${id}`)));
    for (const id of ids) {
      const { request, entries } = await recorded(box, `/mixed/${id}`, "log");
      expect(total(entries)).toBe(66);
      for (const { message, flags, offset_ms } of entries) {
        if (!flags.includes("summed")) expect(message).toContain(`id-${id}.`);
        expect(offset_ms > 0 && offset_ms < request.duration_ms).toBe(true);
      }
    }
  });
});

test("a bundled pino is recorded", async () => {
  const box = sandbox();
  const contents = `
    const logger = require("pino")({ base: null, timestamp: false });
    require("node:http").createServer((_, response) => response.end(logger.warn("hi"))).listen(process.env.PORT, "127.0.0.1");`;
  const outfile = `${box.cwd}/bundle.cjs`;
  await build({ stdin: { contents, resolveDir: ROOT }, bundle: true, platform: "node", outfile });
  await (await box.startApp(outfile)).send("/");
  expect(await linesOf(box, "/")).toEqual(['pino warn {"level":40,"msg":"hi"}']);
});

test.each([
  [false, []],
  [{ level: "warn", maxSize: 10, keep: "1h" }, ["console warn four", "console error fiv…"]],
])("recorders.logs: %j", async (logs, expected) => {
  const box = sandbox({ config: { recorders: { logs } } });
  await (await box.startApp(fixtureApp("diagnostics/logs.cjs"))).send("/console");
  expect(await linesOf(box, "/console")).toEqual(expected);
  expect(await box.sql("SELECT keep_seconds FROM entry_rows")).toEqual(
    expected.map(() => ({ keep_seconds: 3600 })),
  );
});
