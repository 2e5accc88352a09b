// What must hold for any bundler's output of test/apps/bundled.
import { cpSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { launchBrowser } from "./browser.mjs";
import { compareStack } from "./compare.mjs";
import { fixtureApp, ROOT, sandbox } from "./sandbox.mjs";
import { eventually } from "./wait.mjs";

const BARE = { NODE_OPTIONS: "" };
const MAX_BUNDLE_BYTES = 20_000;

export const INERT_OUTCOME = {
  kind: "mail",
  exported: { code: 0 },
  measured: 5,
  visited: false,
  client: expect.stringContaining("createClient() needs Node.js"),
};

/** Puts server.mjs and browser.mjs into the sandbox. */
export function addBundledApps(box) {
  cpSync(fixtureApp("bundled"), box.cwd, { recursive: true });
  return box;
}

/** The request of `row` made the calls of server.mjs's /calls. */
export async function expectCallsRecorded(box, row) {
  expect(row).toMatchObject({ status: 200, user_id: "7", tags: { plan: "pro" }, cache_reads: 1 });
  const ofRow = (columns, view) => box.sql(`SELECT ${columns} FROM ${view} WHERE request_id = '${row.id}'`);
  await eventually(async () => {
    expect(await ofRow("kind, name, message", "entries")).toEqual(
      expect.arrayContaining([
        { kind: "exception", name: expect.stringContaining("RangeError"), message: "declined [REDACTED]" },
        { kind: "mail", name: "receipt", message: "" },
        { kind: "measure", name: "pricing", message: "" },
      ]),
    );
    expect(await ofRow("name", "events")).toEqual([{ name: "purchase" }]);
    expect(await box.sql("SELECT 1 FROM visits WHERE resource_id = '1' LIMIT 1")).toHaveLength(1);
  });
}

/** The exports that need our files work without the preload. */
export async function expectInstalledCopyUsed(box, file) {
  const app = await box.startApp(file, { env: BARE });
  const answers = [];
  for (const path of ["/visit", "/exporter", "/client"]) answers.push((await app.send(path)).text);
  expect([answers, (await app.stop()).stderr]).toEqual([["true", '{"code":0}', "1"], ""]);
}

/** Joins the bundle that `build` writes to `file` to the comparison, and runs it without the preload too. */
export async function expectServerBundle(box, build, file) {
  const { rows, build: built } = await compareStack(box, {
    build,
    start: ["node", file],
    requests: ["/calls"],
  });
  expect(built.stderr).toBe("");
  expect(readFileSync(join(box.cwd, file)).length).toBeLessThan(MAX_BUNDLE_BYTES);
  await expectCallsRecorded(box, rows[0]);
  await expectInstalledCopyUsed(box, file);
}

/** Runs a server bundle where reqhouse is not installed, as in an image that holds only the build's output. */
export async function expectBundleAlone(bundle) {
  const box = sandbox();
  rmSync(join(box.cwd, "node_modules"), { recursive: true });
  const file = box.write(basename(bundle), readFileSync(bundle));

  const alone = await box.startApp(file, { env: BARE });
  for (let round = 0; round < 2; round++) {
    expect((await alone.send("/calls")).text).toBe("5");
    expect((await alone.send("/visit")).text).toBe("false");
    expect((await alone.send("/exporter")).text).toBe('{"code":0}');
    expect((await alone.send("/client")).text).toContain("createClient() needs the reqhouse package");
  }
  expect((await alone.stop()).stderr).toMatch(
    /^reqhouse: visit\(\) needs the reqhouse package.*\nreqhouse: ReqhouseExporter needs the.*\n$/,
  );
  await expectPreloadedCopyUsed(box, file);
}

/** The preload is this checkout's, which the app cannot resolve by name. */
export async function expectPreloadedCopyUsed(box, file) {
  const NODE_OPTIONS = `--require ${JSON.stringify(join(ROOT, "dist/register.js"))}`;
  const preloaded = await box.startApp(file, { env: { NODE_OPTIONS } });
  await preloaded.send("/calls");
  await expectCallsRecorded(box, (await box.requests(1))[0]);
  expect((await preloaded.send("/client")).text).toBe("0");
  expect((await preloaded.stop()).stderr).toBe("");
}

/** Opens a page in Chromium, for the length of the test. `problems` gathers what it throws and logs. */
export async function openPage() {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => problems.push(message.text()));
  return { page, problems };
}

export async function expectBrowserBundle(bundle) {
  const { page, problems } = await openPage();
  await page.addScriptTag({ path: bundle, type: "module" });
  await page.waitForFunction(() => "outcome" in globalThis);
  expect([await page.evaluate(() => globalThis.outcome), problems]).toEqual([INERT_OUTCOME, []]);
}
