// Where a count of zero queries says nothing, because the process that served the request could not see them.
import type { Row } from "../../queries/reader";
import { REPORT_INTERVAL_MS } from "../../schema/tables";

/** A time in which one process reported the same. */
export interface Stretch {
  service: string;
  environment: string;
  hostname: string;
  query_gaps: string[];
  starts: number;
  ends: number;
}

const IN_SCOPE = `
  timestamp >= fromUnixTimestamp64Milli({from:Int64} - ${REPORT_INTERVAL_MS})
  AND timestamp < fromUnixTimestamp64Milli({to:Int64}) AND expires_at > now()
  AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
  AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))`;

/** Of the services that have a gap, the latest first. */
export const STRETCHES_SQL = `
  SELECT service, environment, hostname, query_gaps,
    toUnixTimestamp64Milli(min(timestamp)) AS starts,
    toUnixTimestamp64Milli(max(timestamp)) + ${REPORT_INTERVAL_MS} AS ends
  FROM process_rows
  WHERE ${IN_SCOPE} AND service GLOBAL IN (SELECT service FROM process_rows WHERE ${IN_SCOPE} AND notEmpty(query_gaps))
  GROUP BY service, environment, hostname, nonce, query_gaps
  ORDER BY starts DESC LIMIT 10000`;

const QUERY_FIGURE = /^(query_count|(avg_)?(db_ms|repeated_queries)|avg_queries|queries_(before|after))$/;

export function isQueryFigure(column: string): boolean {
  return QUERY_FIGURE.test(column);
}

export class QueryGaps {
  /** For each service, what it does not record. */
  readonly causes = new Map<string, string[]>();
  /** Those of the services with a gap, where they were looked up. */
  endpoints: Set<unknown> | undefined;
  readonly #stretches: Stretch[];

  constructor(stretches: Stretch[] = []) {
    this.#stretches = stretches;
    for (const { service, query_gaps } of stretches.filter(({ query_gaps }) => query_gaps.length > 0))
      this.causes.set(service, [...new Set([...(this.causes.get(service) ?? []), ...query_gaps])]);
  }

  /** Whether the query figures of a request, or of a row that sums up requests, may be too low. */
  affect(row: object): boolean {
    const { service, environment, hostname, timestamp, endpoint, source } = row as Row;
    if (hostname === undefined) {
      if (service !== undefined) return this.causes.has(String(service));
      return endpoint !== undefined && this.endpoints ? this.endpoints.has(endpoint) : this.causes.size > 0;
    }
    const at = Date.parse(String(timestamp));
    const latest = this.#stretches.find(
      (each) =>
        each.service === service &&
        each.environment === environment &&
        each.hostname === hostname &&
        each.starts <= at &&
        at <= each.ends,
    );
    return source === "live" && Boolean(latest?.query_gaps.length);
  }
}
