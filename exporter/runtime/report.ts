// The one way our own errors leave the app's process: to `onError`, or to stderr at a bounded rate.
import { writeSync } from "node:fs";
import { clock } from "../../config/clock";
import { describeError } from "../../config/errors";

const REPEAT_AFTER_MS = 60_000;
const LINES_PER_PERIOD = 10;

let onError: ((error: Error) => unknown) | undefined;
let isReporting = false;
let periodStart = Number.NEGATIVE_INFINITY;
const printed = new Set<string>();

export function setErrorHandler(handler: ((error: Error) => unknown) | undefined): void {
  onError = handler;
}

/** Never throws. */
export function report(error: unknown): void {
  if (isReporting) return;
  isReporting = true;
  try {
    const failure = error instanceof Error ? error : new Error(String(error));
    if (onError) Promise.resolve(onError(failure)).catch(print);
    else print(failure);
  } catch (handlerError) {
    print(handlerError);
  } finally {
    isReporting = false;
  }
}

/** Runs our code or a user's callback, so that whatever it throws is reported and never reaches the app. */
export function guard<Result>(work: () => Result): Result | undefined {
  try {
    const result = work();
    if (result instanceof Promise) result.catch(report);
    return result;
  } catch (error) {
    report(error);
    return undefined;
  }
}

function print(error: unknown): void {
  try {
    if (clock.monotonic() - periodStart >= REPEAT_AFTER_MS) {
      periodStart = clock.monotonic();
      printed.clear();
    }
    const line = describeError(error);
    if (printed.has(line) || printed.size >= LINES_PER_PERIOD) return;
    printed.add(line);
    // Not through process.stderr, where a closed pipe would raise an error in the app.
    writeSync(2, `reqhouse: ${line}\n`);
  } catch {
    // There is nowhere left to say it.
  }
}
