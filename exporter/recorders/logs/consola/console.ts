// consola's `wrapConsole`, which `nuxt dev` calls, replaces the console's methods with ones that write past it.
// Nuxt names a line's source by the first stack frame outside a folder called consola, hence this file's place.
import { formatWithOptions } from "node:util";
import { guard } from "../../../runtime/report";
import { type Method, wrapMethod } from "../../../runtime/wrap-method";
import { type Level, type LineSink, loggingUnit } from "../lines";

const LEVELS: Record<string, Level> = {
  debug: "debug",
  log: "info",
  info: "info",
  warn: "warn",
  error: "error",
};

const wrappers = new WeakSet<object>();

/** It keeps each method that it replaces under such a name. */
export function isConsolaConsole(): boolean {
  return "__log" in console;
}

function record(sink: LineSink, level: Level, args: unknown[]): void {
  const unit = loggingUnit();
  if (!unit) return;
  const text = formatWithOptions({ customInspect: false }, ...args);
  sink(unit, { logger: "console", level, text, offsetMs: unit.elapsedMs() });
}

export function hookConsolaConsole(sink: LineSink): void {
  if (!isConsolaConsole() || wrappers.has(console.log)) return;
  for (const [name, level] of Object.entries(LEVELS)) {
    const wrapper: Method<unknown> = function (...args) {
      guard(() => record(sink, level, args));
      return original.apply(this, args);
    };
    const original = wrapMethod(console, name, wrapper);
    wrappers.add(wrapper);
  }
}
