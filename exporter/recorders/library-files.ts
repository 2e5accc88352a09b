import { readFileSync } from "node:fs";
import { join } from "node:path";
import { installedCopies } from "../runtime/installed-packages";
import { watchModules } from "../runtime/module-hook";
import type { LibraryFile } from "../tracing/standard-instrumentation";

const IN_PACKAGE = /^(.*\/node_modules\/)(((?:@[^/]+\/)?[^/]+)\/.*)\.js$/;

/** `pattern` matches a path from the package's name on, without the extension. */
export function watchFiles(pattern: string, listener: (file: LibraryFile) => void): void {
  watchModules(new RegExp(`/node_modules/${pattern}\\.js$`), (module) => {
    const [, folder, path = "", name = ""] = IN_PACKAGE.exec(module.filename.replaceAll("\\", "/")) ?? [];
    listener({
      name,
      path,
      module,
      exports: module.exports,
      get version() {
        return JSON.parse(readFileSync(`${folder}${name}/package.json`, "utf8")).version;
      },
    });
  });
}

/** The exports of an ES module in each copy of a package that the app, or one of the packages in `users`, can import. */
export function importedExports(name: string, file: string, users: string[] = []): LibraryFile["exports"][] {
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
