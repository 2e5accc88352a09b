import { shared } from "../../runtime/current";
import { RequestFacts } from "../../runtime/facts";
import { randomNonce } from "../../runtime/ids";
import { guard } from "../../runtime/report";
import { RequestState } from "../../runtime/unit-of-work";
import type { Feature, FeatureSetup } from "../hooks";
import { type ExceptionOptions, ExceptionRecorder, type Occurrence } from "./recorder";
import { sink } from "./sink";
import { appCatchesUncaught, watchUncaught } from "./uncaught";

/** An uncaught error that the app has a listener for. That listener may yet end the process. */
const survived = (): { last?: Occurrence } => ({});

export function exceptionFeature(options: ExceptionOptions, { identity, delivery }: FeatureSetup): Feature {
  const recorder = new ExceptionRecorder(options);

  /** The request's row is gone, or there never was one, so the entry travels alone. */
  const recordAlone = (facts: RequestFacts, occurrence: Occurrence): void => {
    // Its own row comes first, as mapping changes the facts.
    shared.recording?.mapFinished();
    const position = facts.entries.length;
    recorder.add(facts, occurrence);
    const entries = shared.recording?.map(facts)?.entries?.slice(position);
    if (entries?.length) delivery?.record({ entries });
  };

  sink.captureException = (state, error, tags) =>
    recorder.add(state.facts, { error, offsetMs: state.elapsedMs(), fate: "handled", tags });

  RequestState.onLateThrow = ({ facts }, thrown) =>
    guard(() => recordAlone(facts, { ...thrown, fate: "unhandled" }));

  watchUncaught((error, state) => {
    const fate = appCatchesUncaught() ? "unhandled" : "crash";
    const occurrence: Occurrence = { error, offsetMs: state?.elapsedMs() ?? 0, fate };
    if (!state) recordAlone(new RequestFacts(identity, "live", Date.now(), randomNonce()), occurrence);
    else if (state.isFinished) recordAlone(state.facts, occurrence);
    else {
      recorder.add(state.facts, occurrence);
      if (fate !== "crash" && error instanceof Object) state.slot(survived).last = occurrence;
    }
  });

  return {
    onFinish(state) {
      const { facts, thrown } = state;
      if (thrown) {
        const fate = facts.status < 500 && !facts.aborted ? "handled" : "unhandled";
        for (const each of thrown) guard(() => recorder.add(facts, { ...each, fate }));
      }
      const last = state.peek(survived)?.last;
      if (last && process.exitCode) recorder.add(facts, { ...last, fate: "crash" });
    },
  };
}
