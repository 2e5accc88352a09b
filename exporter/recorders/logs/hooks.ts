import { StringDecoder } from "node:string_decoder";
import { stripVTControlCharacters } from "node:util";
import type { Config } from "../../../config/schema";
import { LOG_LEVELS } from "../../../config/sections/diagnostics";
import { guard } from "../../runtime/report";
import { CUT_MARK } from "../../runtime/text";
import type { RequestState } from "../../runtime/unit-of-work";
import { EntryRecorder } from "../entry-recorder";
import type { Feature } from "../hooks";
import { hookConsole } from "./console";
import type { Line, LineSink } from "./lines";
import { hookPino } from "./pino";
import { hookWinston, waitingLines } from "./winston";

/** The size alone would allow a flood of empty lines. */
const MAX_LINES = 5000;
const MARK_BYTES = Buffer.byteLength(CUT_MARK);

const usage = (): { bytes: number } => ({ bytes: 0 });

function withoutDecoration(text: string): string {
  const plain = text.includes("\x1b") ? stripVTControlCharacters(text) : text;
  return plain.endsWith("\n") ? plain.slice(0, plain.endsWith("\r\n") ? -2 : -1) : plain;
}

function cutToBytes(text: string, bytes: number): string {
  return (
    new StringDecoder().write(Buffer.from(text.slice(0, bytes)).subarray(0, bytes - MARK_BYTES)) + CUT_MARK
  );
}

export function logFeature({ level, maxSize, keep }: Exclude<Config["recorders"]["logs"], false>): Feature {
  const options = { kind: "log", keep };
  const kept = new EntryRecorder({ ...options, maxPerRequest: MAX_LINES });
  const onlyCounted = new EntryRecorder({ ...options, maxPerRequest: 0 });
  const levels = new Set(LOG_LEVELS.slice(LOG_LEVELS.indexOf(level)));

  const add = (state: RequestState, { logger, level: name, text, offsetMs }: Line): void => {
    const { facts } = state;
    const used = state.slot(usage);
    const room = maxSize - used.bytes;
    if (text === undefined || room <= MARK_BYTES) {
      onlyCounted.add(facts, { name }, offsetMs);
      return;
    }
    let message = withoutDecoration(text);
    used.bytes += Buffer.byteLength(message);
    if (used.bytes > maxSize) {
      message = cutToBytes(message, room);
      facts.markTruncated("log");
    }
    kept.add(facts, { name, message, data: { logger } }, offsetMs);
  };
  const sink: LineSink = (state, line) => {
    if (!state.isFinished && levels.has(line.level)) guard(() => add(state, line));
  };

  for (const hook of [hookConsole, hookPino, hookWinston]) guard(() => hook(sink));
  return {
    onFinish(state) {
      for (const line of state.peek(waitingLines) ?? []) sink(state, line);
    },
  };
}
