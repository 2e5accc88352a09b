import { join } from "node:path";
import { expect, test } from "vitest";
import {
  addBundledApps,
  expectBrowserBundle,
  expectBundleAlone,
  expectServerBundle,
} from "../support/bundles.mjs";
import { bin, stackSandbox } from "./stack.mjs";

function viteSandbox(env) {
  const box = addBundledApps(stackSandbox("vite"));
  Object.assign(box.env, env);
  return box;
}

const serverBuild = () => ({ command: bin("vite", "build", "--ssr", "server.mjs"), output: "out" });

test("Vite builds a server that imports the installed package", async () => {
  await expectServerBundle(viteSandbox({ FILE: "server.mjs" }), serverBuild(), "out/server.mjs");
});

test.each(["server.cjs", "server.mjs"])("Vite bundles a server into %s with noExternal", async (FILE) => {
  const box = viteSandbox({ FILE, NO_EXTERNAL: "1" });
  await expectServerBundle(box, serverBuild(), `out/${FILE}`);
  await expectBundleAlone(join(box.cwd, "out", FILE));
});

test("Vite bundles for a browser", async () => {
  const box = viteSandbox({ ENTRY: "browser.mjs", FILE: "browser.js" });
  const build = box.spawn(process.execPath, bin("vite", "build").slice(1));
  expect(await build.exited).toMatchObject({ code: 0, stderr: "" });
  await expectBrowserBundle(join(box.cwd, "out/browser.js"));
});
