// The one start-up, whichever source comes first.
import { describeError } from "../../config/errors";
import { resolveIdentity } from "../../config/identity";
import { loadConfig } from "../../config/load";
import type { Config, ReqhouseConfig } from "../../config/schema";
import { Ingest } from "../ingest";
import { inBackground } from "../runtime/background";
import { report, setErrorHandler } from "../runtime/report";

/** Starts nothing until it is opened. */
export function createIngest(config: Config): Ingest {
  const pushed = (): typeof import("./pushed/ship") => require("./pushed/ship");
  const ingest: Ingest = new Ingest(config, resolveIdentity(config), (...call) =>
    pushed().shipPushed(ingest, ...call),
  );
  return ingest;
}

/** For a source inside an app. Gives undefined, after saying why, if the config is wrong or `createSource` throws. */
export function startUp<Source>(
  options: ReqhouseConfig,
  createSource: (ingest: Ingest) => Source,
): Source | undefined {
  try {
    const config = loadConfig(options);
    if (config.onError) setErrorHandler(config.onError);
    return inBackground(() => createSource(createIngest(config)));
  } catch (error) {
    report(new Error(`${describeError(error)} (the app runs on, unrecorded)`));
    return undefined;
  }
}
