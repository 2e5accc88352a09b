import { chmodSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const FOLDERS = ["engine", "grafana", "rejected", "spool"] as const;
const GITIGNORE = ".gitignore";
const OWN_NAMES: readonly string[] = [...FOLDERS, GITIGNORE];

/** A full disk leaves the file empty. */
function hasGitignore(dir: string): boolean {
  return Boolean(statSync(join(dir, GITIGNORE), { throwIfNoEntry: false })?.size);
}

/** A mounted volume may belong to someone else. The folders that we make inside it are still private. */
function ifAllowed(change: () => void): void {
  try {
    change();
  } catch {
    // Recording matters more, and a fault of the disk shows in the caller's own write.
  }
}

/** Makes a folder inside the data directory, which only its owner can read and which git ignores. */
export function ensureDataDir(dir: string, folder: (typeof FOLDERS)[number]): string {
  const path = join(dir, folder);
  const isNew = mkdirSync(path, { recursive: true, mode: 0o700 }) !== undefined;
  if (!isNew && [dir, path].some(hasGitignore)) return path;
  // A directory that holds other things, such as /tmp or the project itself, is not ours to lock or to hide.
  const ours = readdirSync(dir).every((name) => OWN_NAMES.includes(name)) ? dir : path;
  ifAllowed(() => chmodSync(ours, 0o700));
  if (!hasGitignore(ours)) ifAllowed(() => writeFileSync(join(ours, GITIGNORE), "*\n"));
  return path;
}
