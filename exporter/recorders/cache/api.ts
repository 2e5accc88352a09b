import { processWide } from "../../runtime/process-wide";
import { guard } from "../../runtime/report";
import { currentUnit } from "../../runtime/unit-of-work";
import type { CacheRecorder } from "./recorder";

/** Empty while the recorder is off. */
export const liveCache = processWide(
  "cache-recorder.1",
  (): { recorder?: CacheRecorder | undefined } => ({}),
);

/** Counts one read of an in-process cache for the current request. Outside a request it does nothing. It never throws. */
export function recordCacheRead(cache: string, hit: boolean): void {
  const unit = currentUnit();
  if (!unit) return;
  const use = { store: cache, command: "GET", reads: 1, hits: hit ? 1 : 0, durationMs: 0, flags: [] };
  guard(() => liveCache.recorder?.add(use, unit.facts, unit.elapsedMs()));
}
