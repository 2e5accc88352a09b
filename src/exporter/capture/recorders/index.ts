import type { FeatureFactory } from "../feature";

export const spanRecorderFeatures: FeatureFactory = () => [];
