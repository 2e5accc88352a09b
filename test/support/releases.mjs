// Other releases than this checkout's, as real builds. Each has `cli(box, args)`, `spawn(box, args)` and an app's `env`.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./sandbox.mjs";

const LAST_RELEASE = "7358bd7";

function releaseIn(folder) {
  const spawn = (box, args, options) =>
    box.spawn(process.execPath, [join(folder, "dist/cli/main.js"), ...args], options);
  return {
    migrations: join(folder, "dist/schema/migrations"),
    env: { NODE_OPTIONS: `--require ${JSON.stringify(join(folder, "dist/register.js"))}` },
    spawn,
    cli: (...args) => spawn(...args).exited,
  };
}

function newFolder(owner, name) {
  const folder = join(owner.cwd, name);
  mkdirSync(folder);
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  return folder;
}

/** Builds it from the history, in the folder of the sandbox `owner`. */
export function lastRelease(owner) {
  const folder = newFolder(owner, "last-release");
  const archive = join(folder, "source.tar");
  const { status, stderr, error } = spawnSync("git", ["archive", "-o", archive, LAST_RELEASE], { cwd: ROOT });
  if (status !== 0)
    throw new Error(
      `These tests build the last release from commit ${LAST_RELEASE}, so they need a clone with its history ` +
        `(git fetch --unshallow): ${error ?? stderr}`,
    );
  execFileSync("tar", ["-xf", archive], { cwd: folder });
  execFileSync(process.execPath, ["scripts/build.mjs"], { cwd: folder, stdio: ["ignore", 2, 2] });
  return releaseIn(folder);
}

/** This build with one more migration, in the folder of the sandbox `owner`. */
export function laterRelease(owner, version, sql) {
  const folder = newFolder(owner, `release-${version}`);
  for (const name of ["dist", "package.json"])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  const release = releaseIn(folder);
  writeFileSync(join(release.migrations, `${String(version).padStart(4, "0")}_later.sql`), sql);
  return release;
}
