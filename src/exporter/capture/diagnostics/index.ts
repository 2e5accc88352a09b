import type { FeatureFactory } from "../feature";

export const diagnosticFeatures: FeatureFactory = () => [];
