// Every console method ends in one inner method, which also those reach that the app took before we came.
import { report } from "../../runtime/report";
import { wrapMethod } from "../../runtime/wrap-method";
import { isConsolaConsole } from "./consola/console";
import { type Level, type LineSink, loggingUnit, symbolNamed } from "./lines";

export function hookConsole(sink: LineSink): void {
  const write = symbolNamed(console, "kWriteToConsole");
  if (!write) {
    report(
      new Error(
        "console lines are not recorded, because the global console is not the one we know from Node",
      ),
    );
    return;
  }

  // The inner method knows only the stream: stdout stands for info, and stderr for error.
  let statedLevel: Level | undefined;
  for (const level of isConsolaConsole() ? [] : (["debug", "warn"] as const)) {
    const original = wrapMethod(console, level, function (...args): unknown {
      statedLevel = level;
      try {
        return original.apply(this, args);
      } finally {
        statedLevel = undefined;
      }
    });
  }

  const writeLine = wrapMethod(console, write, function (...args): unknown {
    const unit = loggingUnit();
    const [stream, text] = args;
    if (unit && typeof text === "string") {
      const level = statedLevel ?? (String(stream).includes("Stderr") ? "error" : "info");
      sink(unit, { logger: "console", level, text, offsetMs: unit.elapsedMs() });
    }
    return writeLine.apply(this, args);
  });
}
