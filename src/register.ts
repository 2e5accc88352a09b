// NODE_OPTIONS="--require reqhouse/register"
import { isDisabled } from "./config/environment";
import { preload } from "./exporter/capture/preload";

if (!isDisabled()) {
  preload(({ config }) => {
    const {
      mountInspector,
    }: typeof import("./dashboards/inspector/mount") = require("./dashboards/inspector/mount");
    const intercept = mountInspector(config);
    return intercept ? [{ intercept }] : [];
  });
}
