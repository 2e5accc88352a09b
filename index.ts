// The public API. Importing it starts nothing, and a bundler copies only this file and exporter/bundled.
import type { ReqhouseConfig } from "./config/schema";
import type * as recording from "./exporter/api";
import { fromInstalled } from "./exporter/bundled/installed";
import { notInstalled } from "./exporter/bundled/not-installed";
import type * as reading from "./queries/api";

export type { Recorder, RecorderOptions } from "./exporter/recorders/custom/define-recorder";
export type { RecorderEntry } from "./exporter/recorders/entry-recorder";
export type { ReqhouseExporterOptions } from "./exporter/sources/spans/reqhouse-exporter";
export type { ClientOptions, QueryDescription, ReqhouseClient } from "./queries/client-types";
export type { FoundRequest, RequestPage } from "./queries/requests/find-requests";
export type { RequestFilter } from "./queries/requests/request-filter";
export type { QueryInput } from "./queries/saved/parameters";
export type { VisitFilter } from "./queries/visits/visit-filter";
export type { StoredVisit, VisitCounters, VisitCounts, VisitSummary } from "./queries/visits/visit-types";
export type { VisitBy, VisitOptions } from "./schema/visit-terms";
export type { ReqhouseConfig };
export type ReqhouseExporter = recording.ReqhouseExporter;

type Api = typeof recording & typeof reading;

const api = fromInstalled(
  module,
  (load): Api => ({
    ...(load("./exporter/api") as typeof recording),
    ...(load("./queries/api") as typeof reading),
  }),
  // Only the exporter's private fields set the stand-in's type apart.
  (cause) => notInstalled(cause) as unknown as Api,
);

export const captureException: typeof recording.captureException = api.captureException;
export const createClient: typeof reading.createClient = api.createClient;
export const defineRecorder: typeof recording.defineRecorder = api.defineRecorder;
export const identify: typeof recording.identify = api.identify;
export const measure: typeof recording.measure = api.measure;
export const recordCacheRead: typeof recording.recordCacheRead = api.recordCacheRead;
export const redact: typeof recording.redact = api.redact;
export const ReqhouseExporter: typeof recording.ReqhouseExporter = api.ReqhouseExporter;
export const setRoute: typeof recording.setRoute = api.setRoute;
export const tag: typeof recording.tag = api.tag;
export const track: typeof recording.track = api.track;
export const visit: typeof recording.visit = api.visit;

/** Gives a config file its types. */
export function defineConfig(config: ReqhouseConfig): ReqhouseConfig {
  return config;
}
