// Turns a saved query into SQL for Grafana's ClickHouse data source, by replacing its placeholders.
import { Catalog, PLACEHOLDER } from "../../../queries/saved/catalog";
import { bindParameters, type QueryInput } from "../../../queries/saved/parameters";

export const FILTERS = ["service", "environment", "endpoint"] as const;
export type Filter = (typeof FILTERS)[number];

export interface Source {
  query: string;
  /** Values for the query's own parameters. */
  input?: QueryInput;
  /** Filters to leave open although the query has them. */
  unfiltered?: readonly Filter[];
  /** Clauses for the SELECT around the query. */
  clauses?: string;
}

/** Grafana takes an empty value for "All". No encoded name has parentheses. */
const EMPTY_OPTION = "(none)";

const catalog = new Catalog();

/** The only format of Grafana's that is safe for both quotes and backslashes. */
function variableText(name: string): string {
  return `decodeURLComponent('\${${name}:percentencode}')`;
}

/** SQL for a name as a variable's value: percent-encoded, since Grafana joins several into `{a,b}`. */
export function optionValue(column: string): string {
  return `if(${column} = '', '${EMPTY_OPTION}', encodeURLComponent(${column}))`;
}

/**
 * The chosen names, or none for "All". They are split at a byte that UTF-8 never has, and without
 * a lambda, so that ClickHouse sees a constant and skips the tables that the choice rules out.
 */
function selection(filter: Filter): string {
  const values = `replaceAll(replaceRegexpAll(${variableText(filter)}, '[{}]', ''), '${EMPTY_OPTION}', '')`;
  const names = `splitByChar(char(255), decodeURLComponent(replaceAll(${values}, ',', '%FF')))`;
  return `if($__conditionalAll(0, $${filter}), [], ${names}) AS selected_${filter}`;
}

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  return typeof value === "string" ? `'${value.replace(/[\\']/g, "\\$&")}'` : String(value);
}

/** The dashboard's filters that narrow this source. */
export function filtersOf({ query, unfiltered = [] }: Source): Filter[] {
  const names = catalog.get(query).parameters.map(({ name }) => name);
  return FILTERS.filter((filter) => names.includes(filter) && !unfiltered.includes(filter));
}

export function panelSql(source: Source, columns: string[]): string {
  const query = catalog.get(source.query);
  const input = source.input ?? {};
  const { params } = bindParameters(query, input);
  const filters = filtersOf(source);
  const fromGrafana: Record<string, string> = {
    from: "toTimeZone($__fromTime_ms, 'UTC')",
    to: "toTimeZone($__toTime_ms, 'UTC')",
    tz: variableText("tz"),
    bucket_seconds: "$__interval_s",
    ...Object.fromEntries(filters.map((filter) => [filter, `selected_${filter}`])),
  };
  const body = query.sql
    .replace(PLACEHOLDER, (text, name?: string, type?: string) => {
      if (name === undefined) return text.startsWith("'") ? text : "";
      return (name in input ? undefined : fromGrafana[name]) ?? `CAST(${literal(params[name])} AS ${type})`;
    })
    .split("\n")
    .filter((line) => line.trim() !== "");
  return [
    ...(filters.length > 0 ? [`WITH ${filters.map(selection).join(",\n    ")}`] : []),
    `SELECT ${columns.join(", ")}`,
    "FROM (",
    ...body.map((line) => `    ${line}`),
    `) AS saved ${source.clauses ?? ""}`.trimEnd(),
  ].join("\n");
}
