// NODE_OPTIONS="--require reqhouse/register"
import { isDisabled } from "./config/environment";
import { report } from "./exporter/runtime/report";
import { preload } from "./exporter/sources/preload";

if (!isDisabled()) {
  preload(({ config }) => {
    const {
      mountInspector,
    }: typeof import("./dashboards/inspector/mount") = require("./dashboards/inspector/mount");
    const intercept = mountInspector(config, report);
    return intercept && { intercept };
  });
}
