// The entry points under esbuild. The other bundlers are in test/stacks.
import { readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";
import {
  addBundledApps,
  expectBrowserBundle,
  expectBundleAlone,
  expectInstalledCopyUsed,
  expectPreloadedCopyUsed,
  expectServerBundle,
  INERT_OUTCOME,
} from "../support/bundles.mjs";
import { ROOT, sandbox } from "../support/sandbox.mjs";

const require = createRequire(import.meta.url);
const INERT = "dist/exporter/bundled/inert.js";

/** Gives the bundle's path, and the files of ours in it. */
async function bundle(box, entry, options) {
  const outfile = join(box.cwd, "out/bundle.mjs");
  const settings = { entryPoints: [entry], absWorkingDir: box.cwd, bundle: true, format: "esm", ...options };
  const { warnings, metafile } = await build({ ...settings, outfile, metafile: true });
  expect(warnings).toEqual([]);
  const inputs = Object.keys(metafile.inputs).filter((name) => name !== entry);
  return { outfile, ours: inputs.map((name) => relative(ROOT, join(box.cwd, name))) };
}

test.each([
  ["cjs", "out/server.cjs"],
  ["esm", "out/server.mjs"],
])(
  "a server bundle in %s uses the preloaded or installed copy, and runs without one",
  async (format, file) => {
    const box = addBundledApps(sandbox());
    const flags = ["--bundle", "--minify", "--platform=node", `--format=${format}`, "--log-level=warning"];
    const command = [join(ROOT, "node_modules/.bin/esbuild"), "server.mjs", ...flags, `--outfile=${file}`];
    await expectServerBundle(box, { command, output: "out" }, file);
    await expectBundleAlone(join(box.cwd, file));
  },
);

test("a bundle finds the copy in the working directory, and starts the embedded engine from it", async () => {
  const { outfile } = await bundle(addBundledApps(sandbox()), "server.mjs", { platform: "node" });
  const box = sandbox({ embedded: true });
  const elsewhere = sandbox({ within: tmpdir() });
  await expectInstalledCopyUsed(box, elsewhere.write("server.mjs", readFileSync(outfile)));
});

test("a copy of only the files that a tracer finds uses the preloaded one", async () => {
  const box = addBundledApps(sandbox());
  const { ours } = await bundle(box, "server.mjs", { platform: "node" });
  rmSync(join(box.cwd, "node_modules"), { recursive: true });
  for (const name of ["package.json", ...ours])
    box.write(join("node_modules/reqhouse", name), readFileSync(join(ROOT, name)));
  await expectPreloadedCopyUsed(box, "server.mjs");
});

test("a browser bundle does nothing in Chromium", async () => {
  const { outfile, ours } = await bundle(addBundledApps(sandbox()), "browser.mjs", { platform: "browser" });
  expect(ours).toEqual([INERT]);
  await expectBrowserBundle(outfile);
});

test.each([
  [["edge-light", "node"], INERT],
  [["workerd", "node"], INERT],
  [["worker"], INERT],
  [[], "dist/index.js"],
])(
  "a bundle with the conditions %j takes %s, and does nothing without Node.js",
  async (conditions, entry) => {
    const options = { platform: "neutral", format: "iife", conditions };
    const { outfile, ours } = await bundle(addBundledApps(sandbox()), "browser.mjs", options);
    expect(ours.at(-1)).toBe(entry);
    expect(await runInNewContext(`${readFileSync(outfile)}; outcome`)).toEqual(INERT_OUTCOME);
  },
);

test("the inert entry has the exports of index.ts, and its exporter the same methods", () => {
  const shapeOf = (entry) => [
    Object.keys(entry).sort(),
    Object.getOwnPropertyNames(entry.ReqhouseExporter.prototype),
  ];
  expect(shapeOf(require(join(ROOT, INERT)))).toEqual(shapeOf(require("reqhouse")));
});

test("the files that bundles of other releases load stay in place, and hold the whole API", () => {
  const { defineConfig: _, ...api } = require("reqhouse");
  expect({ ...require("../../dist/exporter/api.js"), ...require("../../dist/queries/api.js") }).toEqual(api);
});
