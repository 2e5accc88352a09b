import {
  computed,
  count,
  decimal,
  ENDPOINT,
  ERROR_RATE,
  EXAMPLE,
  FIRST_SEEN,
  LAST_SEEN,
  milliseconds,
  P95,
  REQUESTS,
  ratio,
  text,
} from "../columns";
import type { Board } from "../dashboard";
import { logsPanel, tablePanel } from "../panels";

const STATEMENT = text("statement", "Statement", 600);
const CALLS = count("calls", "Calls");
const TOTAL = milliseconds("total_ms", "Total");

export const database: Board = {
  name: "database",
  title: "Database and errors",
  description: "What happened inside requests: queries, cache, calls, exceptions and logs.",
  panels: [
    tablePanel({
      title: "Exceptions",
      description: "Grouped by type and first frame in the app, with the latest message.",
      width: 24,
      query: "exceptions",
      columns: [
        text("exception", "Exception", 350),
        text("message", "Message", 350),
        count("count", "Count"),
        count("unhandled", "Unhandled"),
        FIRST_SEEN,
        LAST_SEEN,
        computed(EXAMPLE, "example_request_ids[1]"),
      ],
    }),
    tablePanel({
      title: "Slow queries",
      description: "Only the runs that passed the app's slow threshold.",
      width: 24,
      query: "slow-queries",
      columns: [
        STATEMENT,
        CALLS,
        milliseconds("avg_ms", "Average"),
        milliseconds("max_ms", "Slowest"),
        TOTAL,
        EXAMPLE,
      ],
    }),
    tablePanel({
      title: "N+1 queries",
      description: "Statements that one request repeated many times.",
      width: 24,
      query: "n-plus-one",
      columns: [...ENDPOINT, STATEMENT, REQUESTS, decimal("avg_repeats", "Repeats"), TOTAL, EXAMPLE],
    }),
    tablePanel({
      title: "Cache",
      description: "Reads per store and endpoint.",
      width: 12,
      query: "cache",
      columns: [text("store", "Store"), ...ENDPOINT, count("reads", "Reads"), ratio("hit_rate", "Hit rate")],
    }),
    tablePanel({
      title: "Outgoing calls",
      description: "An error is a network failure or a status of 500 or more.",
      width: 12,
      query: "outgoing",
      columns: [text("host", "Host"), CALLS, ERROR_RATE, P95, TOTAL],
    }),
    logsPanel({
      title: "Logs",
      description: "The latest 500 lines logged during requests.",
      width: 24,
      query: "logs",
      input: { limit: 500 },
      columns: [
        { name: "timestamp", sql: "time", options: {} },
        { name: "body", sql: "message", options: {} },
        { name: "level", options: {} },
        {
          name: "labels",
          sql: "map('method', toString(method), 'endpoint', toString(endpoint), 'request', request_id)",
          options: {},
        },
      ],
    }),
  ],
};
