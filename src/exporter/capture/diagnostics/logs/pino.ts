// Takes pino's finished JSON line, after its serializers and redaction and before any transport.
import { subscribe } from "node:diagnostics_channel";
import { LOG_LEVELS } from "../../../../config/sections/diagnostics";
import { guard } from "../../../report";
import { watchModules } from "../../module-hook";
import { wrapMethod } from "../../tap";
import {
  asLoggerOutput,
  type Level,
  type LineSink,
  loggingRequest,
  symbolNamed,
  wrapSymbolMethod,
} from "./lines";

const HOOKS = Symbol.for("pino.hooks");
const IS_HOOKED = Symbol("reqhouse.pino");

interface Logger {
  levels?: { labels: Record<number, string> };
  [HOOKS]?: { streamWrite?: unknown };
  [IS_HOOKED]?: true;
}

/** The latest line that any logger has finished. */
let finished: unknown;
const watchedHooks = new WeakSet<object>();

/** A custom level counts as the standard one below it. */
function levelOf(logger: Logger, value: unknown): Level {
  const label = logger.levels?.labels[Number(value)];
  const step = Math.min(Math.floor(Number(value) / 10), LOG_LEVELS.length);
  return LOG_LEVELS.find((level) => level === label) ?? LOG_LEVELS[step - 1] ?? "trace";
}

function notingResult(original: (...args: unknown[]) => unknown) {
  return function (this: unknown, ...args: unknown[]): unknown {
    finished = original.apply(this, args);
    return finished;
  };
}

/** `hooks.streamWrite` is where apps mask the finished line. */
function watchStreamWrite({ [HOOKS]: hooks }: Logger): void {
  if (!hooks?.streamWrite || watchedHooks.has(hooks)) return;
  watchedHooks.add(hooks);
  wrapMethod(hooks, "streamWrite", notingResult);
}

function hookPrototype(prototype: Logger, sink: LineSink): void {
  const asJson = symbolNamed(prototype, "pino.asJson");
  const write = symbolNamed(prototype, "pino.write");
  if (!asJson || !write) return;
  prototype[IS_HOOKED] = true;
  wrapSymbolMethod(prototype, asJson, notingResult);
  wrapSymbolMethod<Logger>(prototype, write, (original) => {
    const output = asLoggerOutput(original);
    return function (...args) {
      const state = loggingRequest();
      if (!state) return original.apply(this, args);
      guard(() => watchStreamWrite(this));
      const offsetMs = state.elapsedMs();
      const result = output.apply(this, args);
      if (typeof finished === "string")
        sink(state, { logger: "pino", level: levelOf(this, args[2]), text: finished, offsetMs });
      finished = undefined;
      return result;
    };
  });
}

export function hookPino(sink: LineSink): void {
  watchModules(/\/pino\/lib\/proto\.js$/, ({ exports }) =>
    hookPrototype(typeof exports === "function" ? Object.getPrototypeOf(exports()) : exports, sink),
  );

  // A bundled pino is no module of its own, but recent versions announce their lines.
  subscribe("tracing:pino_asJson:end", (message) => {
    const {
      instance,
      arguments: args,
      result,
    } = message as { instance: Logger; arguments: unknown[]; result: unknown };
    const state = loggingRequest();
    if (!state || instance[IS_HOOKED] || instance[HOOKS]?.streamWrite || typeof result !== "string") return;
    sink(state, {
      logger: "pino",
      level: levelOf(instance, args[2]),
      text: result,
      offsetMs: state.elapsedMs(),
    });
  });
}
