// Sees CommonJS modules as they load, also when an ES module imports them, which require hooks miss.
import Module from "node:module";
import { guard } from "../report";

/** May change `module.exports`, but that only reaches those who require the module later. */
export type ModuleListener = (module: NodeJS.Module) => void;

const watchers: { file: RegExp; listener: ModuleListener }[] = [];

function notify(module: NodeJS.Module, candidates: typeof watchers): void {
  const path = module.filename?.replaceAll("\\", "/") ?? "";
  for (const { file, listener } of candidates) if (file.test(path)) guard(() => listener(module));
}

function hookLoader(): void {
  const prototype = Module.prototype as unknown as { load(filename: string): void };
  const { load } = prototype;
  prototype.load = function (this: NodeJS.Module, ...args): void {
    load.apply(this, args);
    notify(this, watchers);
  };
}

/** Calls `listener` for each module whose path (with forward slashes) matches: those loaded already, and later ones. */
export function watchModules(file: RegExp, listener: ModuleListener): void {
  if (watchers.length === 0) hookLoader();
  const watcher = { file, listener };
  watchers.push(watcher);
  for (const module of Object.values(require.cache)) if (module?.loaded) notify(module, [watcher]);
}
