import { currentRequest, shared } from "../../runtime/current";
import { guard } from "../../runtime/report";
import type { CacheRecorder } from "./recorder";

/** On the shared object, so that a second copy of this package finds the recorder too. */
const holder = shared as { cacheRecorder?: CacheRecorder | undefined };

export function setCacheRecorder(recorder: CacheRecorder | undefined): void {
  holder.cacheRecorder = recorder;
}

/** Counts one read of an in-process cache for the current request. Outside a request it does nothing. It never throws. */
export function recordCacheRead(cache: string, hit: boolean): void {
  const state = currentRequest();
  if (!state) return;
  const use = { store: cache, command: "GET", reads: 1, hits: hit ? 1 : 0, durationMs: 0, flags: [] };
  guard(() => holder.cacheRecorder?.add(use, state.facts, state.elapsedMs()));
}
