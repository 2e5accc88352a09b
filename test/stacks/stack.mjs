import { hash } from "node:crypto";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import { installLocked, madeOnce } from "../support/installs.mjs";
import { sandbox } from "../support/sandbox.mjs";

const NO_TELEMETRY = {
  DO_NOT_TRACK: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NUXT_TELEMETRY_DISABLED: "1",
  ASTRO_TELEMETRY_DISABLED: "1",
  CHECKPOINT_DISABLE: "1",
};

/** Where the packages of test/stacks/`name` are: those of its own lock file if it has one, over the common ones. */
export function packagesOf(name) {
  const source = join(import.meta.dirname, name);
  const lock = join(source, "package-lock.json");
  if (!existsSync(lock)) return inject("stacks");
  const folder = join(inject("stacks"), `${name}-${hash("sha1", readFileSync(lock)).slice(0, 8)}`);
  return madeOnce(folder, (draft) => installLocked(source, draft, "--legacy-peer-deps"));
}

/** A sandbox with the files of the folder test/stacks/`name`. `packages` names another folder, to use its lock file. */
export function stackSandbox(name, { packages = name, env, ...options } = {}) {
  const box = sandbox({ ...options, within: packagesOf(packages), env: { ...NO_TELEMETRY, ...env } });
  cpSync(join(import.meta.dirname, name), box.cwd, { recursive: true });
  return box;
}

/** The command that runs a program among the packages of test/stacks/`packages`. */
export const binOf = (packages, name, ...args) => [
  "node",
  join(packagesOf(packages), "node_modules/.bin", name),
  ...args,
];

/** The same among the common packages. */
export const bin = (name, ...args) => ["node", join(inject("stacks"), "node_modules/.bin", name), ...args];
