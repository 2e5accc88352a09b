export { recordCacheRead } from "./in-process-cache";
export { measure } from "./measure";
