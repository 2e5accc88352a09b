// What the app has loaded, where a module hook does not tell.
import { readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";

const OUR_FILES = join(__dirname, "../../..") + sep;
/** Another copy of this package, and the inspector's server. */
const OUR_PACKAGES = /\/node_modules\/(?:reqhouse\/dist|@hono\/node-server)\//;
const BUNDLE_BYTES = { least: 50_000, most: 64 * 2 ** 20 };

export const withSlashes = (path: string): string => path.replaceAll("\\", "/");

/** Whether one of these files was imported, or else required by a file that `counts` and that is not ours. */
export function isLoadedByApp(files: RegExp, counts: (parent: string) => boolean = () => true): boolean {
  const isInside = ({ filename }: NodeJS.Module): boolean => files.test(withSlashes(filename ?? ""));
  let hasParent = false;
  // A module enters the cache before those that it requires, so one that comes before any parent was imported.
  for (const module of Object.values(require.cache)) {
    if (!module) continue;
    if (isInside(module)) {
      if (!hasParent) return true;
    } else if (module.children?.some(isInside)) {
      hasParent = true;
      const parent = withSlashes(module.filename ?? "");
      if (!parent.startsWith(withSlashes(OUR_FILES)) && !OUR_PACKAGES.test(parent) && counts(parent))
        return true;
    }
  }
  return false;
}

/** Only the debugger lists ES modules. It takes about 0.1 ms for each script, and is off again before the app goes on. */
export function importedFiles(): string[] {
  const urls: string[] = [];
  try {
    const { Session }: typeof import("node:inspector") = require("node:inspector");
    const session = new Session();
    session.connect();
    try {
      session.on("Debugger.scriptParsed", ({ params }) => params.isModule && urls.push(params.url));
      session.post("Debugger.enable");
    } finally {
      session.disconnect();
    }
    const { fileURLToPath }: typeof import("node:url") = require("node:url");
    return urls.filter((url) => url.startsWith("file:")).map((url) => withSlashes(fileURLToPath(url)));
  } catch {
    // Node.js was built without it, or the permission model forbids it.
    return [];
  }
}

/** The entry file, if it is large enough to hold a driver. */
export function entryBundle(): Buffer | undefined {
  try {
    const path = require.main?.filename ?? process.argv[1] ?? "";
    const { size } = statSync(path);
    return size >= BUNDLE_BYTES.least && size <= BUNDLE_BYTES.most ? readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}

/** Of the package `name` that holds the file, or `""`. */
export function versionAt(file: string, name: string): string {
  const folder = `/node_modules/${name}/`;
  try {
    const manifest = `${file.slice(0, file.lastIndexOf(folder))}${folder}package.json`;
    return file.includes(folder) ? String(JSON.parse(readFileSync(manifest, "utf8")).version ?? "") : "";
  } catch {
    return "";
  }
}
