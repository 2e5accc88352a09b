import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { batchName } from "../../dist/exporter/deliver/batch/batch-format.js";
import { makeBatch, numbered } from "../support/delivery.mjs";
import { sandbox } from "../support/sandbox.mjs";

const COUNT = ["sql", "SELECT count() AS n FROM requests"];

test.each([
  COUNT,
  ["query", "endpoints"],
  ["status"],
  ["ui", "--port", "0"],
  ["prune"],
  ["relabel", "--dry-run"],
  ["forget", "--user", "1"],
])("%s says that there is no store, and makes none", async (...args) => {
  const box = sandbox({ embedded: true });
  const { code, stderr } = await box.cli(args);
  expect([code, stderr]).toEqual([1, expect.stringContaining(`there is no store in ${box.dir};`)]);
  expect(existsSync(box.dir)).toBe(false);
});

test("a workspace's app is named from the root, from a sibling and from below", async () => {
  const box = sandbox({ embedded: true });
  box.write("pnpm-workspace.yaml", "packages: [apps/*]");
  box.write("apps/api/package.json", '{ "name": "api" }');
  for (const folder of ["apps/api/.reqhouse/engine", "apps/api/src", "apps/web"])
    mkdirSync(join(box.cwd, folder), { recursive: true });
  for (const [from, path] of [
    [".", "apps/api"],
    ["apps/web", "../api"],
    ["apps/api/src", ".."],
  ]) {
    const { stderr } = await box.cli(COUNT, { cwd: join(box.cwd, from) });
    expect(stderr).toContain(`there is one in ${path} (api)`);
  }
});

test("an empty spool is no store, and one with requests is", async () => {
  const box = sandbox({ embedded: true });
  mkdirSync(join(box.dir, "spool"), { recursive: true });
  expect((await box.cli(COUNT)).stderr).toContain("set REQHOUSE_CLICKHOUSE_URL");
  expect(readdirSync(box.dir)).toEqual(["spool"]);
  const { label, bytes } = makeBatch(box, numbered(3));
  box.write(`.reqhouse/spool/${batchName(label)}.batch`, bytes);
  expect(await box.cliRows(COUNT)).toEqual([{ n: 3 }]);
});
