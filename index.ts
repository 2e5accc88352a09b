// The public API. Importing it starts nothing.
import type { ReqhouseConfig } from "./config/schema";

export { recordCacheRead } from "./exporter/recorders/cache/api";
export { identify, redact, tag } from "./exporter/recorders/custom/annotate";
export {
  defineRecorder,
  type Recorder,
  type RecorderOptions,
} from "./exporter/recorders/custom/define-recorder";
export { measure } from "./exporter/recorders/custom/measure";
export type { RecorderEntry } from "./exporter/recorders/entry-recorder";
export { captureException } from "./exporter/recorders/exceptions/api";
export { track } from "./exporter/recorders/visitors/api";
export { ReqhouseExporter, type ReqhouseExporterOptions } from "./exporter/sources/spans/reqhouse-exporter";
export { visit } from "./exporter/sources/visits/api";
export { createClient } from "./queries/api";
export type { ClientOptions, QueryDescription, ReqhouseClient } from "./queries/client-types";
export type { FoundRequest, RequestPage } from "./queries/requests/find-requests";
export type { RequestFilter } from "./queries/requests/request-filter";
export type { QueryInput } from "./queries/saved/parameters";
export type { VisitFilter } from "./queries/visits/visit-filter";
export type { StoredVisit, VisitCounters, VisitCounts, VisitSummary } from "./queries/visits/visit-types";
export type { VisitBy, VisitOptions } from "./schema/visit-terms";
export type { ReqhouseConfig };

/** Gives a config file its types. */
export function defineConfig(config: ReqhouseConfig): ReqhouseConfig {
  return config;
}
