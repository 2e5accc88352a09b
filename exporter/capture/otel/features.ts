import type { FeatureFactory } from "../feature";
import { otlpSetting } from "./otlp-setting";

function isOtlpWanted(): boolean {
  return Boolean(otlpSetting("ENDPOINT")) && process.env.OTEL_TRACES_EXPORTER?.trim() !== "none";
}

/** What leaves the process for others than our store. Each part is loaded only if it was asked for. */
export const tracingFeatures: FeatureFactory = (setup) => {
  if (setup.config.tracePropagation) {
    (require("./propagation") as typeof import("./propagation")).propagateTraces();
  }
  return isOtlpWanted() ? [(require("./otlp") as typeof import("./otlp")).otlpFeature(setup)] : [];
};
