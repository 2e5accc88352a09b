// The panels that open both the Overview and the Endpoint dashboard.
import {
  APDEX,
  computed,
  count,
  ERROR_RATE,
  EXCEPTIONS,
  OVER_QUOTA,
  P50,
  P95,
  P99,
  REQUESTS,
} from "../columns";
import { barsPanel, linesPanel, statsPanel } from "../panels";

export const FROM_ROLLUPS = "Long or busy ranges read rollups, whose durations are approximate to 1%.";

export const totals = statsPanel({
  title: "Totals",
  description: `An error is a status of 500 or more. A request can have an exception under any status, as in GraphQL. ${FROM_ROLLUPS}`,
  width: 24,
  query: "overview",
  columns: [REQUESTS, ERROR_RATE, EXCEPTIONS, P50, P95, P99, APDEX, OVER_QUOTA],
});

export const traffic = barsPanel({
  title: "Traffic",
  description: "Requests per bucket. Those over a quota were served, but not stored.",
  width: 12,
  query: "traffic",
  columns: [
    computed(count("succeeded", "1xx–3xx", "green"), "requests - client_errors - errors"),
    count("client_errors", "4xx", "yellow"),
    count("errors", "5xx", "red"),
    OVER_QUOTA,
  ],
});

export const latency = linesPanel({
  title: "Latency",
  description: `Without WebSockets, event streams and unknown durations. ${FROM_ROLLUPS}`,
  width: 12,
  query: "traffic",
  columns: [P50, P95, P99],
});
