// A query of postgres.js is a promise, so a promise hook sees its class even in a bundle. Such a hook slows every
// promise a little, and is only set once a file of the app is found to hold the driver.
import { readFileSync, statSync } from "node:fs";
import { promiseHooks } from "node:v8";
import { watchModules } from "../../../../runtime/module-hook";
import { guard } from "../../../../runtime/report";

/** From an error message in the `Query` class of versions 3 and 4. */
const MARK = ".stream has been renamed to .forEach";
const BUNDLE_BYTES = { least: 10_000, most: 64 * 2 ** 20 };
const OUTSIDE_PACKAGES = /^(?!.*\/node_modules\/)/;

function holdsDriver(path: string): boolean {
  try {
    const { size } = statSync(path);
    return size >= BUNDLE_BYTES.least && size <= BUNDLE_BYTES.most && readFileSync(path).includes(MARK);
  } catch {
    return false;
  }
}

/** Calls `listener` with the prototype of each query that is made, if the app has a bundled copy. */
export function watchBundledQueries(listener: (prototype: object) => void): void {
  const plain = Promise.prototype;
  let isHooked = false;
  const look = (path: string): void => {
    if (isHooked || !holdsDriver(path)) return;
    isHooked = true;
    promiseHooks.onInit((promise) => {
      const prototype = Object.getPrototypeOf(promise);
      if (prototype !== plain && "cursor" in promise && "describe" in promise)
        guard(() => listener(prototype));
    });
  };
  watchModules(OUTSIDE_PACKAGES, ({ filename }) => look(filename));
  // No hook sees an ES module load.
  if (!require.main) look(process.argv[1] ?? "");
}
