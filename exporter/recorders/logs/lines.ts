// What the hooks of all loggers share.
import type { LOG_LEVELS } from "../../../config/sections/diagnostics";
import { currentUnit, type UnitOfWork } from "../../runtime/unit-of-work";
import type { Method } from "../../runtime/wrap-method";

export type Level = (typeof LOG_LEVELS)[number];

export interface Line {
  logger: "console" | "pino" | "winston";
  level: Level;
  /** As the logger formatted it, so that none of the app's getters and serializers runs again. */
  text: string | undefined;
  offsetMs: number;
}

/** Never throws. A line without text is only counted. */
export type LineSink = (unit: UnitOfWork, line: Line) => void;

let isInsideLogger = false;

/** The request that a line written now belongs to. A line that one logger passes to another belongs to none. */
export function loggingUnit(): UnitOfWork | undefined {
  return isInsideLogger ? undefined : currentUnit();
}

/** Calls a method in which a logger hands a line to its destinations. */
export function asLoggerOutput(method: Method<unknown>, self: unknown, args: unknown[]): unknown {
  const wasInside = isInsideLogger;
  isInsideLogger = true;
  try {
    return method.apply(self, args);
  } finally {
    isInsideLogger = wasInside;
  }
}

/** Node and pino keep their inner methods under private symbols. */
export function symbolNamed(owner: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(owner).find((symbol) => symbol.description === description);
}
