import { readFileSync } from "node:fs";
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
