// The exporter's share of the public API. Bundles made with other releases load this file by its path.
export { recordCacheRead } from "./recorders/cache/api";
export { identify, redact, tag } from "./recorders/custom/annotate";
export { defineRecorder } from "./recorders/custom/define-recorder";
export { measure } from "./recorders/custom/measure";
export { captureException } from "./recorders/exceptions/api";
export { track } from "./recorders/visitors/api";
export { setRoute } from "./sources/http/frameworks/api";
export { ReqhouseExporter } from "./sources/spans/reqhouse-exporter";
export { visit } from "./sources/visits/api";
