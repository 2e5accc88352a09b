// No hook sees an ES module load, but `require` of the same file gives the same objects. This finds such files.
import { existsSync, realpathSync } from "node:fs";
import Module from "node:module";
import { dirname, join, resolve } from "node:path";
import type { WithPlugAndPlay } from "../../config/helper-environment";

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

/** Yarn's Plug'n'Play has no node_modules folders. */
function packageOfYarn(folder: string, name: string): string | undefined {
  const issuer = join(folder, "/");
  try {
    const found = (Module as WithPlugAndPlay).findPnpApi?.(issuer)?.resolveToUnqualified(name, issuer);
    return found ? resolve(found) : undefined;
  } catch {
    // It is no dependency there.
    return undefined;
  }
}

/** The folders of a package, as seen from the entry file and the working directory, or else from `folders`. */
export function installedCopies(name: string, folders = appFolders()): string[] {
  const copies = folders.flatMap((folder) => packageOfYarn(folder, name) ?? packageAbove(folder, name) ?? []);
  return [...new Set(copies)];
}

/** The exports of an ES module in each copy of a package that the app, or one of the packages in `users`, can import. */
export function importedExports(
  name: string,
  file: string,
  users: string[] = [],
): NodeJS.Module["exports"][] {
  // From our own folder, pnpm shows the packages of the whole workspace.
  const others = installedCopies(name, [__dirname, ...users.flatMap((user) => installedCopies(user))]);
  return [...new Set([...installedCopies(name), ...others])].flatMap((copy) => {
    try {
      return [require(join(copy, file))];
    } catch {
      // A release with other files.
      return [];
    }
  });
}
