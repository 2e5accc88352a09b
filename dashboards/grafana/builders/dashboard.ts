// What all dashboards share: variables, links to each other, and marks where a release began.
import type { Builder } from "@grafana/grafana-foundation-sdk/cog";
import * as sdk from "@grafana/grafana-foundation-sdk/dashboard";
import { PLUGIN_ID } from "../provisioning";
import { FILTERS, type Filter, optionValue, panelSql } from "./panel-sql";
import { DATASOURCE, target } from "./target";

export interface Board {
  /** Names the file, and after "reqhouse-" the dashboard's uid. */
  name: string;
  title: string;
  description: string;
  /** A filter that no panel uses. It stays as a hidden variable, so that links carry it on. */
  hides?: Filter;
  panels: Builder<sdk.Panel>[];
}

const TAG = "reqhouse";

function filterVariable(filter: Filter, board: Board): sdk.QueryVariableBuilder {
  const source = {
    query: filter === "endpoint" ? "endpoint-names" : "services",
    // Each list is narrowed only by the variables before it.
    unfiltered: FILTERS.slice(FILTERS.indexOf(filter)),
    clauses: `GROUP BY ${filter} ORDER BY ${filter}`,
  };
  const columns = [`${optionValue(filter)} AS value`, `if(${filter} = '', '(none)', ${filter}) AS label`];
  return new sdk.QueryVariableBuilder(filter)
    .label(filter.replace(/^./, (letter) => letter.toUpperCase()))
    .datasource(DATASOURCE)
    .query(panelSql(source, columns))
    .refresh(sdk.VariableRefresh.OnTimeRangeChanged)
    .multi(true)
    .includeAll(true)
    .allValue("all")
    .current({ text: "All", value: "$__all" })
    .hide(board.hides === filter ? sdk.VariableHide.HideVariable : sdk.VariableHide.DontHide);
}

function releaseMarks(): sdk.AnnotationQueryBuilder {
  // A service's first release in the range began before it.
  const source = {
    query: "releases",
    clauses: "QUALIFY first_seen > min(first_seen) OVER (PARTITION BY service)",
  };
  return new sdk.AnnotationQueryBuilder()
    .name("Releases")
    .datasource(DATASOURCE)
    .iconColor("blue")
    .target(target("table", source, ["first_seen AS time", "concat(service, ' ', release) AS text"]));
}

/** The SDK puts links and annotation switches into a menu, where few would find them. */
function inPlainSight<Control extends { placement?: unknown }>(control: Builder<Control>): Builder<Control> {
  return { build: () => ({ ...control.build(), placement: undefined }) };
}

export function buildDashboard(board: Board): sdk.Dashboard {
  const zone = new sdk.TextBoxVariableBuilder("tz")
    .label("Days in")
    .description("The time zone whose hours and days the charts count by, such as Europe/Berlin.")
    .defaultValue("UTC")
    .current({ text: "UTC", value: "UTC" });
  const links = new sdk.DashboardLinkBuilder("reqhouse")
    .type(sdk.DashboardLinkType.Dashboards)
    .tags([TAG])
    .includeVars(true)
    .keepTime(true);
  // With nothing chosen, Grafana takes the first data source of the plugin.
  const datasource = new sdk.DatasourceVariableBuilder("datasource")
    .label("Data source")
    .type(PLUGIN_ID)
    .current({} as sdk.VariableOption);
  const builder = new sdk.DashboardBuilder(`reqhouse: ${board.title}`)
    .uid(`${TAG}-${board.name}`)
    .description(board.description)
    .tags([TAG])
    .time({ from: "now-24h", to: "now" })
    .refresh("1m")
    .tooltip(sdk.DashboardCursorSync.Crosshair)
    .link(inPlainSight(links))
    .withVariable(datasource)
    .annotation(inPlainSight(releaseMarks()));
  for (const filter of FILTERS) builder.withVariable(filterVariable(filter, board));
  builder.withVariable(zone);
  board.panels.forEach((panel, at) => {
    builder.withPanel({ build: () => ({ ...panel.build(), id: at + 1 }) });
  });
  return builder.build();
}
