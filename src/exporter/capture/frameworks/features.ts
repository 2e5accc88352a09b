import type { FeatureFactory } from "../feature";
import { settleRoute } from "./route";

export const frameworkFeatures: FeatureFactory = () => [{ onFinish: settleRoute }];
