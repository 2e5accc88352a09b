// The public API. Importing it starts nothing.
import type { ReqhouseConfig } from "./config/schema";

export * from "./exporter/capture/diagnostics/api";
export {
  defineRecorder,
  type Recorder,
  type RecorderEntry,
  type RecorderOptions,
} from "./exporter/capture/recorder";
export * from "./exporter/capture/recorders/api";
export * from "./exporter/capture/visitors/api";
export * from "./queries/api";
export type { ReqhouseConfig };

/** Gives a config file its types. */
export function defineConfig(config: ReqhouseConfig): ReqhouseConfig {
  return config;
}
