import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { memoize } from "../../runtime/memo";

/** A path may have parentheses too, as the route groups of Next.js do. */
const FRAME = /^\s+at (?:async )?(?:[^(]* \()?(.+?):(\d+):\d+\)?$/;
const LONGEST_FRAME = 1000;
const NOT_A_FILE = /^node:|^eval at |<anonymous>/;
const OWN_CODE = join(__dirname, "../..");

const packageRoot: (dir: string) => string = memoize((dir) => {
  if (existsSync(join(dir, "package.json"))) return dir;
  return dirname(dir) === dir ? "" : packageRoot(dirname(dir));
}, 500);

/** Without the folder that the app was deployed to, which changes from release to release. */
function stablePath(file: string): string {
  const inLibrary = file.lastIndexOf("node_modules");
  if (inLibrary >= 0) return file.slice(inLibrary);
  return isAbsolute(file) ? relative(packageRoot(dirname(file)) || process.cwd(), file) : file;
}

function toPath(location: string): string {
  try {
    return location.startsWith("file:") ? fileURLToPath(location) : location;
  } catch {
    return location;
  }
}

/** "file:line" of the first frame in the app's own code, else of the first in a library, else `""`. */
export function firstAppFrame(stack: string): string {
  const frames = stack
    .split("\n", 200)
    .map((line) => FRAME.exec(line.slice(0, LONGEST_FRAME)) ?? [])
    .map(([, location = "", line]) => ({ file: toPath(location), line }))
    .filter(({ file }) => file !== "" && !NOT_A_FILE.test(file) && !file.startsWith(OWN_CODE));
  const frame = frames.find(({ file }) => !file.includes("node_modules")) ?? frames[0];
  return frame ? `${stablePath(frame.file).replaceAll("\\", "/")}:${frame.line}` : "";
}
