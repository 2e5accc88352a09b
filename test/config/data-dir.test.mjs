import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { ensureDataDir } from "../../dist/config/data-dir.js";
import { sandbox } from "../support/sandbox.mjs";

const modeOf = (path) => statSync(path).mode & 0o777;

test("an empty directory becomes private, and git ignores it", () => {
  const { dir } = sandbox();
  mkdirSync(dir, { mode: 0o755 });
  ensureDataDir(dir, "spool");
  expect([modeOf(dir), readdirSync(dir)]).toEqual([0o700, [".gitignore", "spool"]]);
});

test("one that holds other things stays as it is, and only our folder in it is locked and ignored", () => {
  const { cwd } = sandbox();
  chmodSync(cwd, 0o755);
  const folder = ensureDataDir(cwd, "engine");
  expect([modeOf(cwd), readdirSync(cwd)]).toEqual([0o755, ["engine", "node_modules", "package.json"]]);
  expect([modeOf(folder), readdirSync(folder)]).toEqual([0o700, [".gitignore"]]);
});

test("a .gitignore that a full disk left empty is written by the next call", () => {
  const box = sandbox();
  ensureDataDir(box.dir, "spool");
  const gitignore = box.write(".reqhouse/.gitignore", "");
  ensureDataDir(box.dir, "spool");
  expect(readFileSync(gitignore, "utf8")).toBe("*\n");
});
