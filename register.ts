// NODE_OPTIONS="--require reqhouse/register"
import { isDisabled } from "./config/environment";
import { preload } from "./exporter/capture/preload";
import { report } from "./exporter/report";

if (!isDisabled()) {
  preload(({ config }) => {
    const {
      mountInspector,
    }: typeof import("./dashboards/inspector/mount") = require("./dashboards/inspector/mount");
    const intercept = mountInspector(config, report);
    return intercept ? [{ intercept }] : [];
  });
}
