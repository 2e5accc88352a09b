import { isDisabled } from "../../config/environment";
import { watchDriversEarly } from "../recorders/early";
import type { HooksFactory } from "../recorders/hooks";
import { processWide } from "../runtime/process-wide";
import { guard } from "../runtime/report";
import { watchFrameworks } from "./http/frameworks/watch";
import { hookServers } from "./http/server-hook";
import type { Recording } from "./recording";

interface Preloaded {
  /** Set by the preload. It starts recording unless that was tried, and gives undefined if it failed. */
  start?: () => Recording | undefined;
  recording?: Recording | undefined;
}

export const preloaded = processWide("preload.1", (): Preloaded => ({}));

function once<Result>(work: () => Result): () => Result | undefined {
  let done: { result?: Result | undefined } | undefined;
  return () => {
    if (!done) {
      done = {};
      done.result = guard(work);
    }
    return done.result;
  };
}

/** Installs the hooks. The config, OpenTelemetry and the rest load when the first HTTP server starts. */
export function preload(extraHooks: HooksFactory): void {
  if (preloaded.start) return;
  const start = once(() => {
    // In cluster mode, pm2 sets the app's variables only after the preload has run.
    if (isDisabled()) return undefined;
    const { startUp }: typeof import("./start-up") = require("./start-up");
    const { Recording }: typeof import("./recording") = require("./recording");
    preloaded.recording = startUp({}, (ingest) => new Recording(ingest, extraHooks));
    return preloaded.recording;
  });
  preloaded.start = start;
  hookServers(
    once(() => {
      const recording = start();
      return (
        recording &&
        new (require("./http/requests") as typeof import("./http/requests")).HttpRequests(recording)
      );
    }),
  );
  guard(watchFrameworks);
  guard(watchDriversEarly);
}
