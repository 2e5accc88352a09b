import { StringDecoder } from "node:string_decoder";
import { stripVTControlCharacters } from "node:util";
import type { Config } from "../../../config/schema";
import { LOG_LEVELS } from "../../../config/sections/diagnostics";
import { addToTally, markTruncated } from "../../runtime/facts";
import { guard } from "../../runtime/report";
import { CUT_MARK } from "../../runtime/text";
import type { UnitOfWork } from "../../runtime/unit-of-work";
import { EntryRecorder } from "../entry-recorder";
import type { Hooks } from "../hooks";
import { hookConsolaConsole } from "./consola/console";
import { hookConsole } from "./console";
import type { Line, LineSink } from "./lines";
import { hookPino } from "./pino";
import { hookWinston, waitingLines } from "./winston";

/** The size alone would allow a flood of empty lines. */
const MAX_LINES = 5000;
const MARK_BYTES = Buffer.byteLength(CUT_MARK);

const BYTES_KEPT = {};

function withoutDecoration(text: string): string {
  const plain = text.includes("\x1b") ? stripVTControlCharacters(text) : text;
  return plain.endsWith("\n") ? plain.slice(0, plain.endsWith("\r\n") ? -2 : -1) : plain;
}

function cutToBytes(text: string, bytes: number): string {
  return (
    new StringDecoder().write(Buffer.from(text.slice(0, bytes)).subarray(0, bytes - MARK_BYTES)) + CUT_MARK
  );
}

export function logHooks({ level, maxSize, keep }: Exclude<Config["recorders"]["logs"], false>): Hooks {
  const entries = new EntryRecorder({ kind: "log", keep, maxPerRequest: MAX_LINES });
  const levels = new Set(LOG_LEVELS.slice(LOG_LEVELS.indexOf(level)));

  const add = (unit: UnitOfWork, { logger, level: name, text, offsetMs }: Line): void => {
    const { facts } = unit;
    const room = maxSize - addToTally(facts, BYTES_KEPT, 0);
    if (text === undefined || room <= MARK_BYTES) {
      entries.sum(facts, { name }, offsetMs);
      return;
    }
    let message = withoutDecoration(text);
    if (addToTally(facts, BYTES_KEPT, Buffer.byteLength(message)) > maxSize) {
      message = cutToBytes(message, room);
      markTruncated(facts, "log");
    }
    entries.add(facts, { name, message, data: { logger } }, offsetMs);
  };
  const sink: LineSink = (unit, line) => {
    if (unit.takesEntries && levels.has(line.level)) guard(() => add(unit, line));
  };

  for (const hook of [hookConsole, hookPino, hookWinston]) guard(() => hook(sink));
  return {
    // It may take the console over at any time.
    onStart: () => hookConsolaConsole(sink),
    onEnd(unit) {
      const waiting = unit.peek(waitingLines);
      for (const line of waiting ?? []) sink(unit, line);
      waiting?.clear();
    },
  };
}
