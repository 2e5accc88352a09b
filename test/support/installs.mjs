// Packages that only some tests need, installed outside this checkout.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const NODE_24 = "24.21.0";
export const QUIET = ["--prefer-offline", "--no-audit", "--no-fund", "--loglevel=error"];

export const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

export function installLocked(source, folder, ...flags) {
  for (const name of ["package.json", "package-lock.json"]) cpSync(join(source, name), join(folder, name));
  run(folder, "npm", "ci", "--ignore-scripts", ...QUIET, ...flags);
}

/** Gives `folder`, which `fill` makes unless it is there. Test files that run at the same time may both ask. */
export function madeOnce(folder, fill) {
  if (existsSync(folder)) return folder;
  const draft = mkdtempSync(`${folder}-`);
  try {
    fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

/** The path of a Node.js 24, from the `node` package. */
export function node24(version = NODE_24) {
  const folder = madeOnce(join(tmpdir(), `reqhouse-node-${version}`), (draft) =>
    run(draft, "npm", "install", "--prefix", draft, "--ignore-scripts=false", ...QUIET, `node@${version}`),
  );
  return join(folder, "node_modules/node/bin/node");
}
