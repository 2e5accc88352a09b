import { processWide } from "../../runtime/process-wide";
import { guard } from "../../runtime/report";
import { currentUnit } from "../../runtime/unit-of-work";
import type { ExceptionRecorder } from "./recorder";

/** Empty while the recorder is off. */
export const liveExceptions = processWide(
  "exception-recorder.1",
  (): { recorder?: ExceptionRecorder } => ({}),
);

/** Stores an error that the app has dealt with, as a handled exception of the current request. It never throws. */
export function captureException(error: unknown, tags?: Record<string, unknown>): void {
  const unit = currentUnit();
  if (!unit) return;
  guard(() =>
    liveExceptions.recorder?.add(unit.facts, { error, offsetMs: unit.elapsedMs(), fate: "handled", tags }),
  );
}
