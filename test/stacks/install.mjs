// Installs the stacks and the packed reqhouse outside this checkout, where bundlers see them as they do in an app.
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { installLocked, run } from "../support/installs.mjs";

const ROOT = resolve(import.meta.dirname, "../..");

function install(workspace, reqhouse) {
  installLocked(import.meta.dirname, workspace);
  // Installing the tarball would take the newest of its dependencies, so they come from our own lock file.
  mkdirSync(reqhouse);
  installLocked(ROOT, reqhouse, "--omit=dev");
  // The peer is the app's, which Next.js uses too.
  rmSync(join(reqhouse, "node_modules/@opentelemetry/api"), { recursive: true });
}

/** STACKS_DIR names a folder that keeps the installed packages between runs. Empty it when a lock file changes. */
export default function setup(project) {
  const kept = process.env.STACKS_DIR;
  const workspace = kept ? resolve(kept) : mkdtempSync(join(tmpdir(), "reqhouse-stacks-"));
  const reqhouse = join(workspace, "node_modules/reqhouse");
  mkdirSync(workspace, { recursive: true });
  if (!existsSync(reqhouse)) install(workspace, reqhouse);

  const packed = run(ROOT, "npm", "pack", "--ignore-scripts", "--silent", "--pack-destination", workspace);
  rmSync(join(reqhouse, "dist"), { recursive: true, force: true });
  run(workspace, "tar", "-xzf", packed.trim(), "-C", reqhouse, "--strip-components=1");
  project.provide("stacks", workspace);
  return () => kept || rmSync(workspace, { recursive: true, force: true });
}
