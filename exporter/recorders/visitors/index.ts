import type { Feature, FeatureFactory } from "../hooks";
import { userOf } from "./user";

export const visitorFeatures: FeatureFactory = (setup) => {
  const { config } = setup;
  const { cookie, user } = config.visitors;
  const features: Feature[] = [];
  if (cookie) {
    const { tokenFeature }: typeof import("./token-cookie") = require("./token-cookie");
    features.push(tokenFeature(setup, cookie));
  }
  if (user) {
    features.push({
      onFinish(state) {
        state.facts.userId = userOf(config, state);
      },
    });
  }
  return features;
};
