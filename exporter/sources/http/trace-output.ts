import type { FeatureFactory } from "../../recorders/hooks";
import { otlpSetting } from "../../tracing/otlp-setting";

function isOtlpWanted(): boolean {
  return Boolean(otlpSetting("ENDPOINT")) && process.env.OTEL_TRACES_EXPORTER?.trim() !== "none";
}

/** What leaves the process for others than our store. Each part is loaded only if it was asked for. */
export const tracingFeatures: FeatureFactory = (setup) => {
  if (setup.config.tracePropagation) {
    (require("../../tracing/propagation") as typeof import("../../tracing/propagation")).propagateTraces();
  }
  return isOtlpWanted()
    ? [(require("../../tracing/otlp") as typeof import("../../tracing/otlp")).otlpFeature(setup)]
    : [];
};
