// Rewrites grafana/dashboards from the builders and the saved queries. Run `npm run build` first.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dashboardFiles } from "../dist/dashboards/grafana/build.js";
import { DASHBOARDS_DIR } from "../dist/dashboards/grafana/provisioning.js";

const files = dashboardFiles();
rmSync(DASHBOARDS_DIR, { recursive: true, force: true });
mkdirSync(DASHBOARDS_DIR);
for (const [name, json] of Object.entries(files)) writeFileSync(join(DASHBOARDS_DIR, name), json);
