import { isSwitchedOn } from "../../../config/environment";
import type { Feature, FeatureFactory } from "../feature";

/** Each part is loaded only if it is on. Exceptions come first, since a condition for bodies may ask for them. */
export const diagnosticFeatures: FeatureFactory = (setup) => {
  const { recorders, bodies, stats } = setup.config;
  const features: Feature[] = [];
  if (recorders.exceptions) {
    const { exceptionFeature }: typeof import("./exceptions/feature") = require("./exceptions/feature");
    features.push(exceptionFeature(recorders.exceptions, setup));
  }
  if (recorders.logs) {
    const { logFeature }: typeof import("./logs/feature") = require("./logs/feature");
    features.push(logFeature(recorders.logs));
  }
  if (bodies && setup.delivery) {
    const { bodyFeature }: typeof import("./bodies/feature") = require("./bodies/feature");
    features.push(bodyFeature(bodies));
  }
  if (stats || isSwitchedOn("REQHOUSE_STATS")) {
    const { statsFeature }: typeof import("./stats/feature") = require("./stats/feature");
    features.push(statsFeature(stats || {}));
  }
  return features;
};
