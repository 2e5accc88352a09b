import { join } from "node:path";
import { expect, test } from "vitest";
import {
  addBundledApps,
  expectBrowserBundle,
  expectBundleAlone,
  expectServerBundle,
} from "../support/bundles.mjs";
import { stackSandbox } from "./stack.mjs";

test.each(["server.cjs", "server.mjs"])("webpack bundles a server into %s", async (name) => {
  const box = addBundledApps(stackSandbox("webpack"));
  const command = ["node", "build.cjs", "server.mjs", "node20", name];
  await expectServerBundle(box, { command, output: "out" }, `out/${name}`);
  await expectBundleAlone(join(box.cwd, "out", name));
});

test("webpack bundles for a browser", async () => {
  const box = addBundledApps(stackSandbox("webpack"));
  const build = box.spawn(process.execPath, ["build.cjs", "browser.mjs", "web", "browser.js"]);
  expect(await build.exited).toMatchObject({ code: 0, stderr: "" });
  await expectBrowserBundle(join(box.cwd, "out/browser.js"));
});
