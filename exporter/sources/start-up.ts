import { describeError } from "../../config/errors";
import { resolveIdentity } from "../../config/identity";
import { loadConfig } from "../../config/load";
import { diagnosticFeatures } from "../recorders/built-in";
import type { FeatureFactory } from "../recorders/hooks";
import { spanRecorderFeatures } from "../recorders/spans/hooks";
import { visitorFeatures } from "../recorders/visitors/index";
import { report, setErrorHandler } from "../runtime/report";
import { frameworkFeatures } from "./http/frameworks/hooks";
import { tracingFeatures } from "./http/trace-output";
import { Recording } from "./recording";

/** Gives undefined, after saying why, if the config is wrong. */
export function start(extraFeatures: FeatureFactory): Recording | undefined {
  try {
    const config = loadConfig();
    setErrorHandler(config.onError);
    const factories = [
      extraFeatures,
      frameworkFeatures,
      visitorFeatures,
      spanRecorderFeatures,
      diagnosticFeatures,
      tracingFeatures,
    ];
    return new Recording(config, resolveIdentity(config), factories);
  } catch (error) {
    report(new Error(`${describeError(error)} (the app runs on, unrecorded)`));
    return undefined;
  }
}
