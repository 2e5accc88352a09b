import {
  bytes,
  type Column,
  count,
  decimal,
  ENDPOINT,
  EXAMPLE,
  milliseconds,
  REQUESTS,
  ratio,
  text,
} from "../columns";
import type { Board } from "../dashboard";
import { heatmapPanel, tablePanel } from "../panels";
import { FROM_ROLLUPS, latency, totals, traffic } from "./service-level";

/** The bands of latency-heatmap.sql, which Grafana needs as columns. */
const BANDS_MS = [0, 1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000];

export const endpoint: Board = {
  name: "endpoint",
  title: "Endpoint",
  description: "The latency, queries and slowest requests of the chosen endpoints.",
  panels: [
    totals,
    traffic,
    latency,
    heatmapPanel({
      title: "Latency heat map",
      description: `Requests per band of duration. ${FROM_ROLLUPS}`,
      width: 18,
      query: "latency-heatmap",
      clauses: "GROUP BY time",
      columns: BANDS_MS.map(
        (ms): Column => ({ name: `"${ms}"`, sql: `sumIf(requests, from_ms = ${ms})`, options: {} }),
      ),
    }),
    tablePanel({
      title: "Statuses",
      description: "499 means that the client left before the response.",
      width: 6,
      query: "statuses",
      columns: [text("status", "Status", 90), REQUESTS, ratio("share", "Share")],
    }),
    tablePanel({
      title: "Cost per request",
      description: "Averages, with the endpoint that took most time in all first.",
      width: 24,
      query: "endpoint-costs",
      columns: [
        ...ENDPOINT,
        REQUESTS,
        milliseconds("avg_ms", "Duration"),
        decimal("avg_queries", "Queries"),
        milliseconds("avg_db_ms", "Database"),
        milliseconds("avg_call_ms", "Calls"),
        milliseconds("avg_view_ms", "Views"),
        ratio("cache_hit_rate", "Cache hits"),
        bytes("avg_response_bytes", "Response"),
      ],
    }),
    tablePanel({
      title: "Queries",
      description: "The database statements that ran most often.",
      width: 24,
      query: "frequent-queries",
      columns: [
        text("statement", "Statement", 600),
        count("calls", "Calls"),
        count("failed", "Failed"),
        milliseconds("avg_ms", "Average"),
        milliseconds("max_ms", "Slowest"),
        milliseconds("total_ms", "Total"),
        EXAMPLE,
      ],
    }),
    tablePanel({
      title: "Slowest requests",
      description: "`reqhouse query request --id ID` shows what happened in one.",
      width: 24,
      query: "slowest",
      columns: [
        text("timestamp", "Time", 190),
        text("method", "Method", 80),
        text("path", "Path"),
        text("status", "Status", 90),
        milliseconds("duration_ms", "Duration"),
        count("query_count", "Queries"),
        milliseconds("db_ms", "Database"),
        text("id", "Request", 290),
      ],
    }),
  ],
};
