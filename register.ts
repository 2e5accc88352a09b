// NODE_OPTIONS="--require reqhouse/register"
import { isDisabled } from "./config/environment";
import { processWide } from "./exporter/runtime/process-wide";
import { report } from "./exporter/runtime/report";
import { preload } from "./exporter/sources/preload";

// A bundled copy takes its API from this one.
processWide("preloaded-files.1", () => require);

// Their servers do not pass through the parts of Node.js that we hook.
const otherRuntime = ["Bun", "Deno"].find((name) => process.versions[name.toLowerCase()]);

function start(): void {
  if (otherRuntime) {
    report(new Error(`${otherRuntime} is not supported, so nothing is recorded; start the app with node`));
    return;
  }
  preload(({ config }) => {
    const {
      mountInspector,
    }: typeof import("./dashboards/inspector/mount") = require("./dashboards/inspector/mount");
    const intercept = mountInspector(config, report);
    return intercept && { intercept };
  });
}

if (!isDisabled()) start();
