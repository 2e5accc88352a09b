import type { Builder, Dataquery } from "@grafana/grafana-foundation-sdk/cog";
import { PLUGIN_ID } from "../provisioning";
import { panelSql, type Source } from "./panel-sql";

export const DATASOURCE = { type: PLUGIN_ID, uid: `\${datasource}` };

/** The plugin's numbers for the shapes of a result. */
const FORMATS = { timeseries: 0, table: 1, logs: 2 };

/** The SDK has no builder for this plugin's queries. */
export function target(shape: keyof typeof FORMATS, source: Source, columns: string[]): Builder<Dataquery> {
  const query = {
    refId: "A",
    datasource: DATASOURCE,
    editorType: "sql",
    pluginVersion: "4.20.0",
    queryType: shape,
    format: FORMATS[shape],
    rawSql: panelSql(source, columns),
    _implementsDataqueryVariant: (): void => undefined,
  };
  return { build: () => query };
}
