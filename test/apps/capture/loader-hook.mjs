import { register } from "node:module";
import startTracing from "./own-tracing.cjs";

register("@opentelemetry/instrumentation/hook.mjs", import.meta.url);
startTracing();
