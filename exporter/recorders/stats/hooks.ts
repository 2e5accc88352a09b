import type { Config } from "../../../config/schema";
import type { RequestStats } from "../../../config/sections/diagnostics";
import type { RequestRow } from "../../../schema/tables";
import { watchProcessEnd } from "../../runtime/process-end";
import { guard } from "../../runtime/report";
import type { Hooks } from "../hooks";
import { defaultLine, defaultSummary } from "./formats";
import { type HeapGrowth, HeapMeter } from "./heap";
import { printLine } from "./print";
import { Totals } from "./totals";

const measurement = (): { stop?: () => HeapGrowth; growth?: HeapGrowth | undefined } => ({});

/** An endpoint without a route is the client's text, and must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/[\p{C}\u2028\u2029]/gu, "\ufffd");
}

function statsOf(row: RequestRow, growth: HeapGrowth): RequestStats {
  return {
    method: printable(row.method),
    endpoint: printable(row.endpoint),
    format: row.response_type,
    status: row.status,
    durationMs: row.duration_us / 1000,
    viewMs: row.view_us / 1000,
    dbMs: row.db_us / 1000,
    ...growth,
    queries: row.query_count,
    repeatedQueries: row.repeated_queries,
    cacheReads: row.cache_reads,
    cacheHits: row.cache_hits,
  };
}

export function statsHooks(options: Exclude<Config["stats"], false>): Hooks {
  const { memory = false, formatLine = defaultLine, formatSummary = defaultSummary } = options;
  const meter = new HeapMeter(memory);
  const byEndpoint = new Totals();
  const byFormat = new Totals<{ method: string; endpoint: string; format: string }>();
  const print = (format: () => unknown): void => {
    const text = guard(format);
    if (typeof text === "string" && text !== "") printLine(text);
  };

  let hasNews = false;
  watchProcessEnd({
    onSignal: () => undefined,
    onEnd() {
      if (hasNews) print(() => formatSummary(byFormat.all()));
      hasNews = false;
    },
  });

  return {
    onStart(unit) {
      unit.slot(measurement).stop = meter.start();
    },
    onEnd(unit) {
      const heap = unit.slot(measurement);
      heap.growth = heap.stop?.();
    },
    onRow(unit, row) {
      const growth = unit.peek(measurement)?.growth;
      if (!growth) return;
      const request = statsOf(row, growth);
      const { method, endpoint, format } = request;
      byFormat.add({ method, endpoint, format }, request);
      hasNews = true;
      const averages = byEndpoint.add({ method, endpoint }, request);
      print(() => formatLine(request, { ...averages }));
    },
  };
}
