import {
  bytes,
  computed,
  count,
  decimal,
  LAST_SEEN,
  milliseconds,
  OVER_QUOTA,
  REQUESTS,
  seconds,
  text,
} from "../columns";
import type { Board } from "../dashboard";
import { barsPanel, linesPanel, statsPanel, tablePanel } from "../panels";

const LOST = count("lost", "Lost", "red");

export const pipeline: Board = {
  name: "pipeline",
  title: "Pipeline",
  description: "How reqhouse itself is doing: lag, losses and storage.",
  hides: "endpoint",
  panels: [
    statsPanel({
      title: "Delivery",
      description: "Totals over the range.",
      width: 24,
      query: "pipeline-lag",
      columns: [
        computed(count("delivered", "Delivered"), "sum(requests)"),
        computed(count("all_batches", "Batches"), "sum(batches)"),
        computed(milliseconds("longest_lag_ms", "Longest lag"), "max(max_lag_ms)"),
        computed(count("all_lost", "Lost"), "sum(lost)"),
        computed(count("all_over_quota", "Over quota"), "sum(over_quota)"),
      ],
    }),
    linesPanel({
      title: "Lag",
      description: "From sealing a batch to storing it. A batch that still waits is not here yet.",
      width: 12,
      query: "pipeline-lag",
      columns: [
        milliseconds("avg_lag_ms", "Average", "blue"),
        milliseconds("max_lag_ms", "Longest", "orange"),
      ],
    }),
    barsPanel({
      title: "Delivered and lost",
      description: "Requests per bucket.",
      width: 12,
      query: "pipeline-lag",
      columns: [count("requests", "Delivered", "green"), LOST, OVER_QUOTA],
    }),
    tablePanel({
      title: "Losses",
      description: "Requests that were not stored, by reason.",
      width: 12,
      query: "losses",
      columns: [
        text("reason", "Reason"),
        text("service", "Service"),
        text("method", "Method", 80),
        text("endpoint", "Endpoint"),
        REQUESTS,
        LAST_SEEN,
      ],
    }),
    tablePanel({
      title: "Gaps in traffic",
      description: "Silences of a service: an outage, or requests that have not been delivered.",
      width: 12,
      query: "outages",
      columns: [
        text("service", "Service"),
        text("started", "Started", 190),
        seconds("seconds", "Length"),
        text("ongoing", "Ongoing"),
        text("approximate", "Approximate"),
      ],
    }),
    tablePanel({
      title: "Storage",
      description: "Now, on the server that answers.",
      width: 24,
      query: "storage",
      columns: [
        text("table", "Table"),
        count("rows", "Rows"),
        bytes("bytes", "On disk"),
        bytes("bytes_per_row", "Per row"),
        decimal("compression", "Compression"),
        count("parts", "Parts"),
      ],
    }),
  ],
};
