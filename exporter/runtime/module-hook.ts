// Sees CommonJS modules as they load, also when an ES module imports them, which require hooks miss.
import Module from "node:module";
import { guard } from "./report";

/** May replace `module.exports`. For a module that was loaded already, that only reaches those who require it later. */
type ModuleListener = (module: NodeJS.Module) => void;

const watchers: { file: RegExp; listener: ModuleListener }[] = [];

function notify(module: NodeJS.Module, candidates: typeof watchers): void {
  const path = module.filename?.replaceAll("\\", "/") ?? "";
  for (const { file, listener } of candidates) if (file.test(path)) guard(() => listener(module));
}

/** Not `load`, which ends by handing the exports to an importing ES module, too early for a listener to replace them. */
function hookLoader(): void {
  const prototype = Module.prototype as unknown as { _compile(...args: unknown[]): unknown };
  const compile = prototype._compile;
  prototype._compile = function (this: NodeJS.Module, ...args): unknown {
    const result = compile.apply(this, args);
    notify(this, watchers);
    return result;
  };
}

/** Calls `listener` for each module whose path (with forward slashes) matches: those loaded already, and later ones. */
export function watchModules(file: RegExp, listener: ModuleListener): void {
  if (watchers.length === 0) hookLoader();
  const watcher = { file, listener };
  watchers.push(watcher);
  for (const module of Object.values(require.cache)) if (module?.loaded) notify(module, [watcher]);
}
