// A winston logger is a stream: under back-pressure it formats a line later, while some other request runs.
import { watchModules } from "../../runtime/module-hook";
import { guard } from "../../runtime/report";
import { readProperty, toText } from "../../runtime/to-text";
import type { UnitOfWork } from "../../runtime/unit-of-work";
import { wrapMethod } from "../../runtime/wrap-method";
import { asLoggerOutput, type Level, type Line, type LineSink, loggingUnit } from "./lines";

const LEVEL = Symbol.for("level");
const MESSAGE = Symbol.for("message");

interface Logger {
  silent?: boolean;
  isLevelEnabled(level: unknown): boolean;
}

interface Written {
  unit: UnitOfWork;
  line: Line;
}

/** The names of winston's npm, syslog and cli levels. */
const LEVELS: Record<string, Level> = {
  silly: "trace",
  trace: "trace",
  debug: "debug",
  verbose: "debug",
  warn: "warn",
  warning: "warn",
  error: "error",
  crit: "fatal",
  alert: "fatal",
  emerg: "fatal",
  fatal: "fatal",
};

/** A request's lines that the logger has not formatted yet. */
export const waitingLines = (): Set<Line> => new Set();

/** A format that only adds fields leaves the text to the transports. */
function textOf(info: object): string {
  const formatted = readProperty(info, MESSAGE);
  if (typeof formatted === "string") return formatted;
  const fields = Object.entries(Object.getOwnPropertyDescriptors(info));
  return toText(Object.defineProperties({}, Object.fromEntries(fields)));
}

function hookLogger(prototype: object, sink: LineSink): void {
  // A list, because an app may log one object again before its first turn has come.
  const written = new WeakMap<object, Written[]>();
  let formatting: Written | undefined;

  const noteWritten = (logger: Logger, info: unknown): void => {
    const unit = loggingUnit();
    if (!unit || !(info instanceof Object) || logger.silent) return;
    const name = readProperty(info, LEVEL) ?? readProperty(info, "level");
    if (!logger.isLevelEnabled(name)) return;
    const level = LEVELS[String(name)] ?? "info";
    const line: Line = { logger: "winston", level, text: undefined, offsetMs: unit.elapsedMs() };
    unit.slot(waitingLines).add(line);
    const turns = written.get(info) ?? [];
    turns.push({ unit, line });
    written.set(info, turns);
  };

  const write = wrapMethod<Logger>(prototype, "write", function (...args): unknown {
    guard(() => noteWritten(this, args[0]));
    return write.apply(this, args);
  });
  const transform = wrapMethod(prototype, "_transform", function (...args): unknown {
    const outer = formatting;
    const turn = written.get(args[0] as object)?.shift();
    // A line that still waited when its request ended has been counted.
    formatting = turn?.unit.peek(waitingLines)?.delete(turn.line) ? turn : undefined;
    try {
      return transform.apply(this, args);
    } finally {
      formatting = outer;
    }
  });
  const push = wrapMethod(prototype, "push", function (...args): unknown {
    const [info] = args;
    const turn = formatting;
    // A format drops a line by giving false.
    if (turn && info instanceof Object) guard(() => sink(turn.unit, { ...turn.line, text: textOf(info) }));
    return push.apply(this, args);
  });
}

export function hookWinston(sink: LineSink): void {
  watchModules(/\/winston\/lib\/winston\/logger\.js$/, ({ exports }) => {
    // Version 2 has a file of this name, and no such class.
    if (exports.prototype?._transform) hookLogger(exports.prototype, sink);
  });
  watchModules(/\/winston-transport\/index\.js$/, ({ exports }) => {
    for (const name of ["_write", "_writev"]) {
      const write = wrapMethod(exports.prototype, name, function (...args): unknown {
        return asLoggerOutput(write, this, args);
      });
    }
  });
}
