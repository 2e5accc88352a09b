export { ReqhouseExporter, type ReqhouseExporterOptions } from "../../span-exporter/reqhouse-exporter";
export { recordCacheRead } from "./in-process-cache";
export { measure } from "./measure";
