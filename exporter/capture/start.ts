import { describeError } from "../../config/errors";
import { resolveIdentity } from "../../config/identity";
import { loadConfig } from "../../config/load";
import { report, setErrorHandler } from "../report";
import { diagnosticFeatures } from "./diagnostics/index";
import type { FeatureFactory } from "./feature";
import { frameworkFeatures } from "./frameworks/features";
import { tracingFeatures } from "./otel/features";
import { spanRecorderFeatures } from "./recorders/index";
import { Recording } from "./recording";
import { visitorFeatures } from "./visitors/index";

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
