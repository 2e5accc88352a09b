import { isSwitchedOn } from "../../config/environment";
import type { Feature, FeatureFactory } from "./hooks";

/** Each part is loaded only if it is on. Exceptions come first, since a condition for bodies may ask for them. */
export const diagnosticFeatures: FeatureFactory = (setup) => {
  const { recorders, bodies, stats } = setup.config;
  const features: Feature[] = [];
  if (recorders.exceptions) {
    const { exceptionFeature }: typeof import("./exceptions/hooks") = require("./exceptions/hooks");
    features.push(exceptionFeature(recorders.exceptions, setup));
  }
  if (recorders.logs) {
    const { logFeature }: typeof import("./logs/hooks") = require("./logs/hooks");
    features.push(logFeature(recorders.logs));
  }
  if (bodies && setup.delivery) {
    const { bodyFeature }: typeof import("./bodies/hooks") = require("./bodies/hooks");
    features.push(bodyFeature(bodies));
  }
  if (stats || isSwitchedOn("REQHOUSE_STATS")) {
    const { statsFeature }: typeof import("./stats/hooks") = require("./stats/hooks");
    features.push(statsFeature(stats || {}));
  }
  return features;
};
