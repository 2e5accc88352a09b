import { chmodSync, existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const FOLDERS = ["engine", "grafana", "rejected", "spool"] as const;
const GITIGNORE = ".gitignore";
const OWN_NAMES: readonly string[] = [...FOLDERS, GITIGNORE];

/** Makes a folder inside the data directory, which only its owner can read and which git ignores. */
export function ensureDataDir(dir: string, folder: (typeof FOLDERS)[number]): string {
  const path = join(dir, folder);
  if (mkdirSync(path, { recursive: true, mode: 0o700 }) === undefined) return path;
  // A directory that holds other things, such as /tmp or the project itself, is not ours to lock or to hide.
  const ours = readdirSync(dir).every((name) => OWN_NAMES.includes(name)) ? dir : path;
  if (!existsSync(join(ours, GITIGNORE))) writeFileSync(join(ours, GITIGNORE), "*\n");
  try {
    chmodSync(ours, 0o700);
  } catch {
    // A mounted volume may belong to someone else; the folders inside it are still private.
  }
  return path;
}
