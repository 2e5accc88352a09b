// The public API. Importing it starts nothing.
import type { ReqhouseConfig } from "./config/schema";

export { defineRecorder, type Recorder, type RecorderOptions } from "./exporter/capture/define-recorder";
export { captureException, identify, redact, tag } from "./exporter/capture/diagnostics/api";
export type { RecorderEntry } from "./exporter/capture/recorder";
export { recordCacheRead } from "./exporter/capture/recorders/in-process-cache";
export { measure } from "./exporter/capture/recorders/measure";
export { track, type VisitOptions, visit } from "./exporter/capture/visitors/api";
export { ReqhouseExporter, type ReqhouseExporterOptions } from "./exporter/span-exporter/reqhouse-exporter";
export { type ClientOptions, createClient, type QueryDescription, type ReqhouseClient } from "./queries/api";
export type { FoundRequest, RequestPage } from "./queries/find-requests";
export type { QueryInput } from "./queries/parameters";
export type { RequestFilter } from "./queries/request-filter";
export type { VisitFilter } from "./queries/visit-filter";
export type { StoredVisit, VisitCounters, VisitCounts, VisitSummary } from "./queries/visit-types";
export type { VisitBy } from "./schema/visit-terms";
export type { ReqhouseConfig };

/** Gives a config file its types. */
export function defineConfig(config: ReqhouseConfig): ReqhouseConfig {
  return config;
}
