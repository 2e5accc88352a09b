// Sees native addons as they load. No bundler can inline one.
import { guard } from "./report";
import { wrapMethod } from "./wrap-method";

/** Calls `listener` with the exports of each addon: those loaded already, and later ones. */
export function watchAddons(listener: (exports: NodeJS.Module["exports"]) => void): void {
  const notify = (module: NodeJS.Module): void => guard(() => listener(module.exports));
  const dlopen = wrapMethod(process, "dlopen", function (...args): unknown {
    const result = dlopen.apply(this, args);
    notify(args[0] as NodeJS.Module);
    return result;
  });
  for (const [path, module] of Object.entries(require.cache))
    if (module && path.endsWith(".node")) notify(module);
}
