import type { FeatureFactory } from "../feature";

export const frameworkFeatures: FeatureFactory = () => [];
