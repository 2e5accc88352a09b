// Reaches into a build that the process has imported. Loading one of its files again gives the same objects.
import { pathToFileURL } from "node:url";
import { guard, report } from "../../../../runtime/report";

export type Exports = Record<string, unknown>;

/** The program's real path, also where it was named by its folder or a link. `""` if there is none. */
export function entryFile(): string {
  try {
    return require.resolve(process.argv[1] ?? "");
  } catch {
    return "";
  }
}

/** At once, so that the first request is seen, unless the file has a top-level await. */
export function withExports(file: string, use: (exports: Exports) => void): void {
  let exports: Exports;
  try {
    exports = require(file);
  } catch {
    import(pathToFileURL(file).href).then(use).catch(report);
    return;
  }
  guard(() => use(exports));
}
