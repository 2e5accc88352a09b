// Compiles the source to dist/, and copies the files that are read at run time beside it.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);
const manifest = require.resolve("typescript/package.json");
const tsc = join(dirname(manifest), require(manifest).bin.tsc);

for (const folder of ["dist", "grafana"]) rmSync(folder, { recursive: true, force: true });
const { status } = spawnSync(process.execPath, [tsc], { stdio: "inherit" });
if (status !== 0) process.exit(status ?? 1);
for (const folder of ["schema/migrations", "queries/sql", "dashboards/inspector/assets"])
  cpSync(folder, join("dist", folder), { recursive: true });
// Users mount these from the installed package, so they keep their released paths.
for (const name of ["dashboards", "compose", "compose.yaml"])
  cpSync(join("dashboards/grafana", name), join("grafana", name), { recursive: true });
chmodSync("dist/cli/main.js", 0o755);
