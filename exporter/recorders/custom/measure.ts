import { types } from "node:util";
import { guard } from "../../runtime/report";
import { currentUnit } from "../../runtime/unit-of-work";
import { EntryRecorder } from "../entry-recorder";

const entries = new EntryRecorder({ kind: "measure" });

/**
 * Puts the time that `work` takes on the current request's timeline, up to when its promise settles if it
 * returns one. Returns and throws what `work` does. Outside a request it only calls `work`.
 */
export function measure<Result>(name: string, work: () => Result): Result {
  const unit = currentUnit();
  if (!unit) return work();
  const offsetMs = unit.elapsedMs();
  const record = (flags: string[]): void => {
    const durationMs = unit.elapsedMs() - offsetMs;
    if (unit.takesEntries) guard(() => entries.add(unit.facts, { name, durationMs, flags }, offsetMs));
  };
  const succeed = <Value>(value: Value): Value => {
    record([]);
    return value;
  };
  const fail = (error: unknown): never => {
    record(["failed"]);
    throw error;
  };

  let result: Result;
  try {
    result = work();
  } catch (error) {
    return fail(error);
  }
  // Calling `then` on anything else, such as a query builder, would set it going.
  if (!types.isPromise(result)) return succeed(result);
  // A new promise, because watching the old one would hide a rejection that the app does not handle.
  return Object.assign(result.then(succeed, fail), Object.fromEntries(Object.entries(result))) as Result;
}
