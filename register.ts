// NODE_OPTIONS="--require reqhouse/register"
import { isDisabled } from "./config/environment";
import { processWide } from "./exporter/runtime/process-wide";
import { report } from "./exporter/runtime/report";
import { preload } from "./exporter/sources/preload";

// A bundled copy takes its API from this one.
processWide("preloaded-files.1", () => require);

if (!isDisabled()) {
  preload(({ config }) => {
    const {
      mountInspector,
    }: typeof import("./dashboards/inspector/mount") = require("./dashboards/inspector/mount");
    const intercept = mountInspector(config, report);
    return intercept && { intercept };
  });
}
