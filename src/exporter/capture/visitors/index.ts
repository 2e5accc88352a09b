import type { FeatureFactory } from "../feature";

export const visitorFeatures: FeatureFactory = () => [];
