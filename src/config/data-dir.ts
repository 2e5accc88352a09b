import { chmodSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Makes a folder inside the data directory, which only its owner can read and which git ignores. */
export function ensureDataDir(dir: string, ...subfolders: string[]): string {
  const path = join(dir, ...subfolders);
  mkdirSync(path, { recursive: true, mode: 0o700 });
  const gitignore = join(dir, ".gitignore");
  if (!existsSync(gitignore)) {
    writeFileSync(gitignore, "*\n");
    try {
      chmodSync(dir, 0o700);
    } catch {
      // A mounted volume may belong to someone else; the folders inside it are still private.
    }
  }
  return path;
}
