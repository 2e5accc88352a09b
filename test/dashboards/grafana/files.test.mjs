import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { dashboardFiles } from "../../../dist/dashboards/grafana/builders/build.js";
import { ROOT } from "../../support/sandbox.mjs";
import { readDashboards, readProvisioning } from "./plugin.mjs";

const FOLDER = join(ROOT, "grafana/dashboards");
const PLUGIN = "grafana-clickhouse-datasource";

test("the committed JSON is what the builders and saved queries give", () => {
  const built = dashboardFiles();
  expect(readdirSync(FOLDER)).toEqual([
    "database.json",
    "endpoint.json",
    "overview.json",
    "pipeline.json",
    "visitors.json",
  ]);
  for (const [file, json] of Object.entries(built)) {
    const isCurrent = readFileSync(join(FOLDER, file), "utf8") === json;
    expect(isCurrent, `${file} is stale; run: node scripts/build-dashboards.mjs`).toBe(true);
  }
});

describe.each(readDashboards(FOLDER))("$title", (dashboard) => {
  const { templating, panels, annotations, links, tags } = dashboard;

  test("has the shared variables, and carries them to the other dashboards", () => {
    const filter = (name) => ({ name, type: "query", multi: true, includeAll: true, refresh: 2 });
    expect(templating.list).toMatchObject([
      { name: "datasource", type: "datasource", query: PLUGIN },
      ...["service", "environment", "endpoint"].map(filter),
      { name: "tz", type: "textbox" },
    ]);
    expect(tags).toEqual(["reqhouse"]);
    expect(links).toMatchObject([{ type: "dashboards", tags, includeVars: true, keepTime: true }]);
  });

  test("asks the chosen data source, in the plugin's current form", () => {
    const targets = [
      ...panels.flatMap((panel) => panel.targets),
      ...annotations.list.map(({ target }) => target),
    ];
    for (const { datasource } of [
      ...panels,
      ...targets,
      ...annotations.list,
      ...templating.list.slice(1, 4),
    ]) {
      expect(datasource).toEqual({ type: PLUGIN, uid: `\${datasource}` });
    }
    for (const { rawSql, datasource, ...rest } of targets) {
      const queryType = ["timeseries", "table", "logs"][rest.format];
      expect(rest).toEqual({
        refId: "A",
        editorType: "sql",
        pluginVersion: "4.20.0",
        queryType,
        format: expect.any(Number),
      });
    }
    expect(dashboard).not.toHaveProperty("__inputs");
  });

  test("fills its grid with panels that neither overlap nor share an id", () => {
    const cells = panels.flatMap(({ gridPos: { x, y, w, h } }) =>
      Array.from({ length: w * h }, (_, at) => (y + Math.floor(at / w)) * 24 + x + (at % w)),
    );
    expect(cells.sort((one, other) => one - other)).toEqual(cells.map((_, at) => at));
    expect(new Set(panels.map(({ id }) => id)).size).toBe(panels.length);
  });
});

describe("the Compose file", () => {
  const { services } = parse(readFileSync(join(ROOT, "grafana/compose.yaml"), "utf8"));
  const mounts = (service) =>
    service.volumes.filter((volume) => volume.startsWith("./")).map((volume) => volume.split(":"));

  test("publishes ClickHouse, Redis and Grafana on loopback only, with no built-in password", () => {
    expect(Object.keys(services)).toEqual(["clickhouse", "redis", "grafana"]);
    for (const service of Object.values(services)) {
      expect(service.ports).toEqual([expect.stringMatching(/^127\.0\.0\.1:\d+:\d+$/)]);
      expect(JSON.stringify(service)).toMatch(/"\$\{\w+_PASSWORD:\?/);
      for (const [file] of mounts(service)) expect(existsSync(join(ROOT, "grafana", file)), file).toBe(true);
    }
  });

  test("gives Grafana the dashboards and the read-only user", () => {
    const { grafana, clickhouse } = services;
    const mounted = (end) =>
      join(ROOT, "grafana", mounts(grafana).find(([, inside]) => inside.endsWith(end))[0]);
    const [provider] = readProvisioning(mounted("dashboards/reqhouse.yaml")).providers;
    expect(mounted(provider.options.path)).toBe(FOLDER);
    const [source] = readProvisioning(mounted("datasources/reqhouse.yaml"), grafana.environment).datasources;
    expect(source).toMatchObject({
      type: PLUGIN,
      jsonData: {
        host: "clickhouse",
        username: "reader",
        defaultDatabase: clickhouse.environment.CLICKHOUSE_DB,
      },
      secureJsonData: { password: clickhouse.environment.READER_PASSWORD },
    });
  });
});
