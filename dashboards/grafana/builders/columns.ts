// How a column of a saved query is shown, and the columns that several panels share.
import type { DynamicConfigValue } from "@grafana/grafana-foundation-sdk/dashboard";
import { optionValue } from "./panel-sql";

export interface Column {
  name: string;
  /** An expression over the query's columns, where `name` is not one of them. */
  sql?: string;
  /** Grafana's field options, by their ids. */
  options: Record<string, unknown>;
}

function withUnit(unit: string, more?: object): (name: string, title: string, color?: string) => Column {
  return (name, title, color) => ({
    name,
    options: {
      displayName: title,
      unit,
      ...more,
      ...(color && { color: { mode: "fixed", fixedColor: color } }),
    },
  });
}

export const count = withUnit("short");
export const milliseconds = withUnit("ms");
export const seconds = withUnit("s");
export const bytes = withUnit("bytes");
export const ratio = withUnit("percentunit", { decimals: 1 });
export const decimal = withUnit("none", { decimals: 2 });

export function text(name: string, title: string, width?: number): Column {
  return {
    name,
    options: { displayName: title, ...(width ? { "custom.width": width } : { "custom.inspect": true }) },
  };
}

export function computed(column: Column, sql: string): Column {
  return { ...column, sql };
}

function withOptions(column: Column, options: Column["options"]): Column {
  return { ...column, options: { ...column.options, ...options } };
}

/** Colours a figure: `lowest` below the first threshold, and from each threshold on its own colour. */
function graded(column: Column, lowest: string, ...thresholds: [number, string][]): Column {
  const steps = [[null, lowest], ...thresholds].map(([value, color]) => ({ value, color }));
  return withOptions(column, { color: { mode: "thresholds" }, thresholds: { mode: "absolute", steps } });
}

export function selectItem({ name, sql }: Column): string {
  return sql ? `${sql} AS ${name}` : name;
}

export function fieldProperties({ options }: Column): DynamicConfigValue[] {
  return Object.entries(options).map(([id, value]) => ({ id, value }));
}

const KEPT = ["datasource", "service", "environment", "tz"].map((name) => `\${${name}:queryparam}`).join("&");
const ENDPOINT_URL = `/d/reqhouse-endpoint?\${__url_time_range}&${KEPT}&var-endpoint=\${__data.fields.endpoint_option:percentencode}`;

/** The method, and the endpoint as a link to its dashboard. */
export const ENDPOINT: Column[] = [
  text("method", "Method", 80),
  withOptions(text("endpoint", "Endpoint"), { links: [{ title: "Open this endpoint", url: ENDPOINT_URL }] }),
  // The option that hides a column has another id since Grafana 12.2.
  {
    name: "endpoint_option",
    sql: optionValue("endpoint"),
    options: { "custom.hidden": true, "custom.hideFrom.viz": true },
  },
];

export const REQUESTS = count("requests", "Requests");
export const OVER_QUOTA = count("over_quota", "Over quota", "purple");
export const EXCEPTIONS = graded(count("exceptions", "With exception"), "green", [1, "orange"]);
export const VISITORS = count("visitors", "Visitors", "blue");
export const VIEWS = count("views", "Views", "green");
export const ERROR_RATE = graded(ratio("error_rate", "Error rate"), "green", [0.01, "orange"], [0.05, "red"]);
export const APDEX = graded(decimal("apdex", "Apdex"), "red", [0.7, "orange"], [0.85, "green"]);
export const P50 = milliseconds("p50_ms", "p50", "green");
export const P95 = milliseconds("p95_ms", "p95", "yellow");
export const P99 = milliseconds("p99_ms", "p99", "red");
export const FIRST_SEEN = text("first_seen", "First seen", 180);
export const LAST_SEEN = text("last_seen", "Last seen", 180);
export const EXAMPLE = text("example_request_id", "Example request", 290);
export const APPROXIMATE = text("approximate", "Approximate", 110);
