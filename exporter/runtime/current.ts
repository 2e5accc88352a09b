// Shared through a global, so that a second copy of this package (in an app's bundle, say) finds the same request.
import { AsyncLocalStorage } from "node:async_hooks";
import type { Recording } from "../sources/recording";
import type { RequestState } from "./unit-of-work";

interface Shared {
  storage: AsyncLocalStorage<RequestState | undefined>;
  /** Set by the preload, even while no server has started. */
  startRecording?: () => Recording | undefined;
  recording?: Recording | undefined;
}

const SHARED = Symbol.for("reqhouse.shared.1");
const holder = globalThis as { [SHARED]?: Shared };
holder[SHARED] ??= { storage: new AsyncLocalStorage() };

export const shared: Shared = holder[SHARED];

/** The request that the running code works for, until its row has been made. */
export function currentRequest(): RequestState | undefined {
  const state = shared.storage.getStore();
  return state?.isFinished ? undefined : state;
}

export function runInRequest<Result>(state: RequestState | undefined, work: () => Result): Result {
  return shared.storage.run(state, work);
}
