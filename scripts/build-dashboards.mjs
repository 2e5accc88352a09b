// Rewrites the dashboards' JSON from the builders and the saved queries. Run `npm run build` before and after.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dashboardFiles } from "../dist/dashboards/grafana/builders/build.js";

const FOLDER = join(import.meta.dirname, "../dashboards/grafana/dashboards");

const files = dashboardFiles();
rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER);
for (const [name, json] of Object.entries(files)) writeFileSync(join(FOLDER, name), json);
