import { guard } from "../../runtime/report";
import { UnitOfWork } from "../../runtime/unit-of-work";
import type { Hooks, HooksSetup } from "../hooks";
import { liveExceptions } from "./api";
import { type ExceptionOptions, ExceptionRecorder, type Occurrence } from "./recorder";
import { appCatchesUncaught, watchUncaught } from "./uncaught";

/** An uncaught error that the app has a listener for. That listener may yet end the process. */
const survived = (): { last?: Occurrence } => ({});

export function exceptionHooks(options: ExceptionOptions, { addLoneEntries }: HooksSetup): Hooks {
  const recorder = new ExceptionRecorder(options);

  liveExceptions.recorder = recorder;
  UnitOfWork.onLateThrow = (unit, thrown) =>
    guard(() => recorder.add(unit.facts, { ...thrown, fate: "unhandled" }));

  watchUncaught((error, unit) => {
    const fate = appCatchesUncaught() ? "unhandled" : "crash";
    const occurrence: Occurrence = { error, offsetMs: unit?.elapsedMs() ?? 0, fate };
    if (!unit) addLoneEntries((facts) => recorder.add(facts, occurrence));
    else {
      recorder.add(unit.facts, occurrence);
      if (fate !== "crash" && error instanceof Object) unit.slot(survived).last = occurrence;
    }
  });

  return {
    onEnd(unit) {
      const { facts, thrown } = unit;
      const hasFailed = facts.status >= 500 || facts.aborted;
      for (const each of thrown ?? []) {
        const fate = hasFailed || each.isUnhandled ? "unhandled" : "handled";
        guard(() => recorder.add(facts, { ...each, fate }));
      }
      const last = unit.peek(survived)?.last;
      if (last && process.exitCode) recorder.add(facts, { ...last, fate: "crash" });
    },
  };
}
