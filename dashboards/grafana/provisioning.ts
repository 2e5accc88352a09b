// Writes the committed dashboards, and the files that make Grafana load them and reach the store.
import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { ServerAddress } from "../../config/sections/store";

export const PLUGIN_ID = "grafana-clickhouse-datasource";
export const DASHBOARDS_DIR = join(__dirname, "../../../grafana/dashboards");

/** A JSON string is a YAML string. Grafana would read a lone `$` as the start of an environment variable. */
function quoted(value: string): string {
  return JSON.stringify(value.split("$").join("$$"));
}

function datasourceYaml({ origin, username, password, database }: ServerAddress): string {
  const { protocol, hostname, port } = new URL(origin);
  const isSecure = protocol === "https:";
  return `apiVersion: 1
datasources:
  - name: reqhouse
    uid: reqhouse
    type: ${PLUGIN_ID}
    access: proxy
    jsonData:
      protocol: http
      host: ${quoted(hostname)}
      port: ${port || (isSecure ? 443 : 80)}
      secure: ${isSecure}
      username: ${quoted(username)}
      defaultDatabase: ${quoted(database)}
    secureJsonData:
      password: ${quoted(password)}
`;
}

function providerYaml(path: string): string {
  return `apiVersion: 1
providers:
  - name: reqhouse
    folder: reqhouse
    type: file
    options:
      path: ${quoted(path)}
`;
}

function writeAnew(file: string, content: string, mode: number): void {
  mkdirSync(dirname(file), { recursive: true });
  // A file that is overwritten keeps its old mode.
  rmSync(file, { force: true });
  writeFileSync(file, content, { mode, flag: "wx" });
}

/** `dashboardsPath` is where Grafana will find the dashboards, if not where they are written. */
export function writeProvisioning(out: string, reader: ServerAddress, dashboardsPath?: string): void {
  const dashboards = join(out, "dashboards");
  if (dashboards !== DASHBOARDS_DIR) cpSync(DASHBOARDS_DIR, dashboards, { recursive: true });
  writeAnew(
    join(out, "provisioning/dashboards/reqhouse.yaml"),
    providerYaml(dashboardsPath ?? dashboards),
    0o644,
  );
  writeAnew(join(out, "provisioning/datasources/reqhouse.yaml"), datasourceYaml(reader), 0o600);
}
