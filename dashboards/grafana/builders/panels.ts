// One function per kind of panel. Each shows chosen columns of one saved query.
import type { Builder } from "@grafana/grafana-foundation-sdk/cog";
import * as common from "@grafana/grafana-foundation-sdk/common";
import { FieldColorBuilder, FieldColorModeId, type Panel } from "@grafana/grafana-foundation-sdk/dashboard";
import * as heatmap from "@grafana/grafana-foundation-sdk/heatmap";
import * as logs from "@grafana/grafana-foundation-sdk/logs";
import * as stat from "@grafana/grafana-foundation-sdk/stat";
import * as table from "@grafana/grafana-foundation-sdk/table";
import * as timeseries from "@grafana/grafana-foundation-sdk/timeseries";
import { type Column, fieldProperties, selectItem } from "./columns";
import { FILTERS, filtersOf, type Source } from "./panel-sql";
import { DATASOURCE, target } from "./target";

interface PanelSpec extends Source {
  title: string;
  description: string;
  /** Out of 24. */
  width: number;
  columns: Column[];
}

type AnyBuilder =
  stat.PanelBuilder | table.PanelBuilder | timeseries.PanelBuilder | heatmap.PanelBuilder | logs.PanelBuilder;

const HEIGHT = 9;
/** Few enough for bars to be told apart, and for a day to be read from rollups. */
const MAX_BUCKETS = 96;

function describe(spec: PanelSpec): string {
  const open = FILTERS.filter((filter) => !filtersOf(spec).includes(filter));
  const note = open.length > 0 ? ` Not filtered by ${open.join(" or ")}.` : "";
  return `${spec.description}${note} From the saved query \`${spec.query}\`.`;
}

function finish(panel: AnyBuilder, spec: PanelSpec, height = HEIGHT): Builder<Panel> {
  panel.title(spec.title).description(describe(spec)).span(spec.width).height(height).datasource(DATASOURCE);
  for (const column of spec.columns) {
    if (fieldProperties(column).length > 0) panel.overrideByName(column.name, fieldProperties(column));
  }
  return panel;
}

function rows(spec: PanelSpec): ReturnType<typeof target> {
  return target("table", spec, spec.columns.map(selectItem));
}

function series(spec: PanelSpec): ReturnType<typeof target> {
  const clauses = `${spec.clauses ?? ""} ORDER BY time`.trim();
  return target("timeseries", { ...spec, clauses }, ["time", ...spec.columns.map(selectItem)]);
}

export function statsPanel(spec: PanelSpec): Builder<Panel> {
  const panel = new stat.PanelBuilder()
    .withTarget(rows(spec))
    .graphMode(common.BigValueGraphMode.None)
    .textMode(common.BigValueTextMode.ValueAndName)
    .colorScheme(new FieldColorBuilder().mode(FieldColorModeId.Fixed).fixedColor("text"))
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(["lastNotNull"]))
    .noValue("–");
  return finish(panel, spec, 4);
}

export function tablePanel(spec: PanelSpec): Builder<Panel> {
  return finish(new table.PanelBuilder().withTarget(rows(spec)).minWidth(90).filterable(true), spec);
}

function chart(spec: PanelSpec, legendFigures: string[]): timeseries.PanelBuilder {
  const legend = new common.VizLegendOptionsBuilder()
    .showLegend(true)
    .displayMode(common.LegendDisplayMode.List)
    .placement(common.LegendPlacement.Bottom)
    .calcs(legendFigures);
  const tooltip = new common.VizTooltipOptionsBuilder()
    .mode(common.TooltipDisplayMode.Multi)
    .sort(common.SortOrder.None);
  return new timeseries.PanelBuilder()
    .withTarget(series(spec))
    .maxDataPoints(MAX_BUCKETS)
    .min(0)
    .legend(legend)
    .tooltip(tooltip);
}

/** For figures that cannot be added up, such as percentiles: the legend has no total or mean. */
export function linesPanel(spec: PanelSpec): Builder<Panel> {
  return finish(chart(spec, ["min", "max"]).lineWidth(2).fillOpacity(8), spec);
}

/** For counts per bucket, stacked. */
export function barsPanel(spec: PanelSpec): Builder<Panel> {
  const panel = chart(spec, ["sum"])
    .drawStyle(common.GraphDrawStyle.Bars)
    .barAlignment(common.BarAlignment.After)
    .showPoints(common.VisibilityMode.Never)
    .fillOpacity(80)
    .stacking(new common.StackingConfigBuilder().mode(common.StackingMode.Normal));
  return finish(panel, spec);
}

/** Each column is a row of cells, and is named after its lower bound in milliseconds. */
export function heatmapPanel(spec: PanelSpec): Builder<Panel> {
  const panel = new heatmap.PanelBuilder()
    .withTarget(series(spec))
    .maxDataPoints(MAX_BUCKETS)
    .calculate(false)
    .rowsFrame(new heatmap.RowsHeatmapOptionsBuilder().layout(common.HeatmapCellLayout.Ge).value("Requests"))
    .yAxis(new heatmap.YAxisConfigBuilder().unit("ms").axisPlacement(common.AxisPlacement.Left))
    .tooltip(new heatmap.HeatmapTooltipBuilder().mode(common.TooltipDisplayMode.Single))
    .showLegend();
  return finish(panel, spec);
}

export function logsPanel(spec: PanelSpec): Builder<Panel> {
  const panel = new logs.PanelBuilder()
    .withTarget(target("logs", spec, spec.columns.map(selectItem)))
    .showTime(true)
    .wrapLogMessage(true)
    .enableLogDetails(true)
    .sortOrder(common.LogsSortOrder.Descending);
  return finish(panel, spec, 12);
}
