// No hook sees an ES module load, but `require` of the same file gives the same objects. This finds such files.
import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";

function appFolders(): string[] {
  return [() => dirname(realpathSync(process.argv[1] ?? "")), () => process.cwd()].flatMap((folder) => {
    try {
      return folder();
    } catch {
      return [];
    }
  });
}

/** Not by `require.resolve`, which a package's `exports` may refuse. */
function packageAbove(folder: string, name: string): string | undefined {
  const candidate = join(folder, "node_modules", name);
  if (existsSync(join(candidate, "package.json"))) return realpathSync(candidate);
  return dirname(folder) === folder ? undefined : packageAbove(dirname(folder), name);
}

/** The folders of a package, as seen from the entry file and the working directory, or else from `folders`. */
export function installedCopies(name: string, folders = appFolders()): string[] {
  return [...new Set(folders.flatMap((folder) => packageAbove(folder, name) ?? []))];
}
