// Takes pino's line where it enters the destination: after serializers, redaction and hooks, before any transport.
import { subscribe } from "node:diagnostics_channel";
import { LOG_LEVELS } from "../../../config/sections/diagnostics";
import { watchModules } from "../../runtime/module-hook";
import { guard } from "../../runtime/report";
import type { UnitOfWork } from "../../runtime/unit-of-work";
import { wrapMethod } from "../../runtime/wrap-method";
import { asLoggerOutput, type Level, type LineSink, loggingUnit, symbolNamed } from "./lines";

interface Logger {
  levels?: { labels: Record<number, string> };
}

/** A custom level counts as the standard one below it. */
function levelOf(logger: Logger, value: unknown): Level {
  const label = logger.levels?.labels[Number(value)];
  const step = Math.min(Math.floor(Number(value) / 10), LOG_LEVELS.length);
  return LOG_LEVELS.find((level) => level === label) ?? LOG_LEVELS[step - 1] ?? "trace";
}

let streamKey: symbol | undefined;

/** A child inherits it from the root logger. Each copy of pino has a symbol of its own. */
function destinationOf(logger: object): object | undefined {
  for (let at = logger; at && !(streamKey && streamKey in logger); at = Object.getPrototypeOf(at))
    streamKey = symbolNamed(at, "pino.stream");
  return streamKey && Reflect.get(logger, streamKey);
}

export function hookPino(sink: LineSink): void {
  const tapped = new WeakSet<object>();
  /** The line that a logger has just serialized, and writes next. */
  let coming: { unit: UnitOfWork; level: Level; destination: object } | undefined;

  const tap = (destination: object): void => {
    tapped.add(destination);
    const write = wrapMethod(destination, "write", function (...args): unknown {
      if (coming?.destination !== destination) return write.apply(this, args);
      const { unit, level } = coming;
      coming = undefined;
      if (typeof args[0] === "string")
        sink(unit, { logger: "pino", level, text: args[0], offsetMs: unit.elapsedMs() });
      return asLoggerOutput(write, this, args);
    });
  };

  const afterSerializing = (logger: Logger, level: unknown): void => {
    coming = undefined;
    const unit = loggingUnit();
    if (!unit) return;
    guard(() => {
      const destination = destinationOf(logger);
      if (!destination) return;
      if (!tapped.has(destination)) tap(destination);
      coming = { unit, level: levelOf(logger, level), destination };
    });
  };

  // Recent versions announce their lines, also from inside a bundle.
  subscribe("tracing:pino_asJson:end", (message) => {
    const { instance, arguments: args } = message as { instance: Logger; arguments?: unknown[] };
    if (!("error" in (message as object))) afterSerializing(instance, args?.[2]);
  });
  watchModules(/\/pino\/lib\/proto\.js$/, ({ exports }) => {
    const prototype = typeof exports === "function" ? Object.getPrototypeOf(exports()) : exports;
    const asJson = symbolNamed(prototype, "pino.asJson");
    if (!asJson || String(prototype[asJson]).includes("traceSync")) return;
    const original = wrapMethod<Logger>(prototype, asJson, function (...args): unknown {
      const line = original.apply(this, args);
      afterSerializing(this, args[2]);
      return line;
    });
  });
}
