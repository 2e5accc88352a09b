// What Grafana and its ClickHouse data source (4.20) do with a panel's SQL, from the variables to the request.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";

export const ALL = "$__all";

export function readDashboards(folder) {
  return readdirSync(folder).map((file) => JSON.parse(readFileSync(join(folder, file), "utf8")));
}

/** Reads a provisioning file, in whose values `$NAME` is an environment variable and `$$` a dollar sign. */
export function readProvisioning(file, env = {}) {
  const substitute = (text) =>
    text.replace(/\$\$|\$\{?(\w+)\}?/g, (_, name) => (name ? (env[name] ?? "") : "$"));
  return parse(readFileSync(file, "utf8"), (_, value) =>
    typeof value === "string" ? substitute(value) : value,
  );
}

function percentEncode(value) {
  const text = Array.isArray(value) ? `{${value.join(",")}}` : value;
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** `chosen` holds the values of variables; the others keep the dashboard's. */
export function expand(rawSql, dashboard, { from, to, intervalSeconds, chosen = {} }) {
  const variables = Object.fromEntries(
    dashboard.templating.list.map((variable) => [variable.name, variable]),
  );
  const current = (name) => chosen[name] ?? variables[name].current.value;
  const macros = {
    __fromTime_ms: `fromUnixTimestamp64Milli(${from})`,
    __toTime_ms: `fromUnixTimestamp64Milli(${to})`,
    __interval_s: intervalSeconds,
  };
  return rawSql
    .replace(/\$__conditionalAll\(([^,()]*), \$(\w+)\)/g, (_, condition, name) =>
      ["", ALL].includes(String(current(name))) ? "1=1" : condition,
    )
    .replace(/\$\{(\w+):percentencode\}/g, (_, name) =>
      percentEncode(String(current(name)) === ALL ? variables[name].allValue : current(name)),
    )
    .replace(/\$(\w*)|\[\[/g, (text, name) => {
      if (name in macros) return macros[name];
      throw new Error(`${text} is neither a known macro nor a safely quoted variable`);
    });
}

/** Sends SQL as the plugin does, but for the format of the answer. */
export async function send({ jsonData, secureJsonData }, sql) {
  const { host, port, username, defaultDatabase: database } = jsonData;
  const settings = {
    database,
    default_format: "JSON",
    max_execution_time: 65,
    date_time_output_format: "iso",
  };
  const response = await fetch(`http://${host}:${port}/?${new URLSearchParams(settings)}`, {
    method: "POST",
    headers: {
      authorization: `Basic ${Buffer.from(`${username}:${secureJsonData.password}`).toString("base64")}`,
    },
    body: sql,
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}
