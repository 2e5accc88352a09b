// A bundle cannot hold our SQL files, helper processes and native addon, so it uses a copy that is installed.
// Nothing here may name `require` or `__dirname`, or import from Node.js: bundlers rewrite or follow those.
import { processWide } from "../runtime/process-wide";

/** Loads a file of one copy, by its path from `dist/`. */
export type Load = (path: string) => unknown;

/** Calls `read` on the first copy that is whole, or else `standIn` with what went wrong. */
export function fromInstalled<Api>(
  entry: NodeJS.Module,
  read: (load: Load) => Api,
  standIn: (cause: unknown) => Api,
): Api {
  const copies: (() => Load | undefined)[] = [
    // In a bundle, the entry's module is an imitation that loads nothing.
    () => entry.require?.bind(entry),
    () => processWide<Load | undefined>("preloaded-files.1", () => undefined),
    () => installedFor(globalThis.process.argv[1]),
    () => installedFor(`${globalThis.process.cwd()}/`),
  ];
  let cause: unknown;
  for (const find of copies) {
    try {
      const load = find();
      if (load) return read(load);
    } catch (error) {
      cause = error;
    }
  }
  return standIn(cause);
}

function installedFor(path: string | undefined): Load | undefined {
  if (!path) return undefined;
  const loaderAt = globalThis.process.getBuiltinModule("node:module").createRequire;
  return loaderAt(loaderAt(path).resolve("reqhouse/register"));
}
