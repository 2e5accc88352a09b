import type { EndpointStats, RequestStats, SummaryRow } from "../../../config/sections/diagnostics";

const ms = (value: number): string => `${value.toFixed(1)}ms`;

function growth(bytes: number): string {
  const size = Math.abs(bytes);
  const amount = size < 2 ** 20 ? `${(size / 2 ** 10).toFixed(1)}KB` : `${(size / 2 ** 20).toFixed(1)}MB`;
  return (bytes < 0 ? "-" : "+") + amount;
}

/** The spaces are known, and inexact figures marked, only with the `memory` option. */
function heap(bytes: number, bySpace: Record<string, number>, inexact: boolean): string {
  const spaces = Object.entries(bySpace);
  if (spaces.length === 0) return growth(bytes);
  const changed = spaces.filter(([, each]) => each !== 0).map(([space, each]) => `${space} ${growth(each)}`);
  return `${inexact ? "~" : ""}${growth(bytes)} (${[...changed, ...(inexact ? ["inexact"] : [])].join(", ")})`;
}

export function defaultLine(request: RequestStats, endpoint: EndpointStats): string {
  const { method, status, durationMs, queries, repeatedQueries, cacheReads, cacheHits } = request;
  const averageHeap = growth(endpoint.avgHeapBytes);
  const hasSpaces = Object.keys(request.heapBytesBySpace).length > 0;
  const parts = [
    `[reqhouse] ${method} ${request.endpoint} ${status} ${ms(durationMs)}`,
    `avg view ${ms(endpoint.avgViewMs)}, db ${ms(endpoint.avgDbMs)}, heap ${hasSpaces && endpoint.inexact ? "~" : ""}${averageHeap}`,
    `queries ${queries}, repeated ${repeatedQueries}, cache reads ${cacheReads}, hits ${cacheHits}`,
  ];
  if (hasSpaces) parts.push(`heap ${heap(request.heapBytes, request.heapBytesBySpace, request.inexact)}`);
  return parts.join(" | ");
}

const COLUMNS: Record<string, (row: SummaryRow) => string> = {
  endpoint: (row) => `${row.method} ${row.endpoint}`,
  format: (row) => row.format || "-",
  requests: (row) => String(row.requests),
  "avg time": (row) => ms(row.avgDurationMs),
  "avg view": (row) => ms(row.avgViewMs),
  "avg db": (row) => ms(row.avgDbMs),
  "avg queries": (row) => row.avgQueries.toFixed(1),
  "min queries": (row) => String(row.minQueries),
  "max queries": (row) => String(row.maxQueries),
  "avg heap": (row) => heap(row.avgHeapBytes, row.avgHeapBytesBySpace, row.inexact),
};

export function defaultSummary(rows: SummaryRow[]): string {
  const columns = Object.entries(COLUMNS).map(([title, cellOf]) => {
    const cells = [title, ...rows.map(cellOf)];
    const width = Math.max(...cells.map((cell) => cell.length));
    return cells.map((cell) => cell.padEnd(width));
  });
  const lines = Array.from({ length: rows.length + 1 }, (_, index) =>
    columns
      .map((cells) => cells[index])
      .join("  ")
      .trimEnd(),
  );
  return ["[reqhouse] summary", ...lines].join("\n");
}
