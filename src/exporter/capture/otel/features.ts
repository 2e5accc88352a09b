import type { FeatureFactory } from "../feature";

function isOtlpWanted({ env }: NodeJS.Process): boolean {
  const endpoint = env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT?.trim() || env.OTEL_EXPORTER_OTLP_ENDPOINT?.trim();
  return Boolean(endpoint) && env.OTEL_TRACES_EXPORTER?.trim() !== "none";
}

/** What leaves the process for others than our store. Each part is loaded only if it was asked for. */
export const tracingFeatures: FeatureFactory = (setup) => {
  if (setup.config.tracePropagation) {
    (require("./propagation") as typeof import("./propagation")).propagateTraces();
  }
  return isOtlpWanted(process) ? [(require("./otlp") as typeof import("./otlp")).otlpFeature(setup)] : [];
};
