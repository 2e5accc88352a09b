// Turns the stored retention of all services into one SQL expression per table, for its TTL and its view.
import { type RouteSelector, routePatternSource } from "../../config/route-selector";
import type { TableRetention } from "../../config/sections/retention";
import { DAY_MS } from "../../config/units";
import { quoteString } from "../sql-text";

export interface EndpointRetention extends RouteSelector {
  /** Absent where the rule only shields its endpoints from the rules after it. */
  keep?: number | undefined;
}

/** What one service has named, in milliseconds. */
export interface RetentionSettings extends TableRetention {
  endpoints?: EndpointRetention[] | undefined;
}

type Lifetimes = Record<keyof TableRetention, number>;

const DEFAULT_MS = {
  requests: 30 * DAY_MS,
  bodies: 3 * DAY_MS,
  rollups: 397 * DAY_MS,
  visits: 36_525 * DAY_MS,
};
/** A rollup row is stamped with the start of its quarter hour. */
export const ROLLUP_SLOT_MS = 900_000;
/** DateTime ends in 2106, and would wrap round to 1970. */
const LAST_SECOND = 2 ** 32 - 1;

export function lifetimes(settings: RetentionSettings): Lifetimes {
  const requests = settings.requests ?? DEFAULT_MS.requests;
  const longestRaw = Math.max(requests, ...(settings.endpoints ?? []).map(({ keep }) => keep ?? 0));
  return {
    requests,
    entries: settings.entries ?? requests,
    bodies: settings.bodies ?? Math.min(DEFAULT_MS.bodies, requests),
    events: settings.events ?? requests,
    visits: settings.visits ?? DEFAULT_MS.visits,
    rollups: Math.max(settings.rollups ?? DEFAULT_MS.rollups, longestRaw),
  };
}

type SecondsSql = (settings: RetentionSettings) => string;

const seconds = (ms: number): string => String(Math.ceil(ms / 1000));

function choose(branches: string[][], otherwise: string): string {
  return branches.length === 0 ? otherwise : `multiIf(${[...branches.flat(), otherwise].join(", ")})`;
}

function selects({ route, methods }: RouteSelector): string {
  const conditions = [
    route === undefined ? "1" : `match(endpoint, ${quoteString(routePatternSource(route))})`,
    methods === undefined ? "1" : `has([${methods.map(quoteString).join(", ")}], method)`,
  ];
  return conditions.join(" AND ");
}

function perEndpoint(table: "requests" | "entries" | "bodies"): SecondsSql {
  return (settings) => {
    const branches = (settings.endpoints ?? []).map((rule) => {
      const own = lifetimes({ ...settings, requests: rule.keep ?? settings.requests });
      return [selects(rule), seconds(Math.min(own[table], rule.keep ?? Number.POSITIVE_INFINITY))];
    });
    return choose(branches, seconds(lifetimes(settings)[table]));
  };
}

const asRollups: SecondsSql = (settings) => seconds(lifetimes(settings).rollups + ROLLUP_SLOT_MS);

const SECONDS_OF_TABLE: Record<string, SecondsSql> = {
  request_rows: perEndpoint("requests"),
  entry_rows: (settings) => `if(keep_seconds > 0, keep_seconds, ${perEndpoint("entries")(settings)})`,
  payload_rows: perEndpoint("bodies"),
  event_rows: (settings) => seconds(lifetimes(settings).events),
  visit_rows: (settings) => seconds(lifetimes(settings).visits),
  endpoint_rollup: asRollups,
  service_rollup: asRollups,
  // Losses belong to the totals, and a replayed batch or log line must be recognised for as long as it is counted.
  loss_rows: asRollups,
  batch_rows: asRollups,
  import_rows: asRollups,
  // A report says which zeros in the totals are none.
  process_rows: asRollups,
};

export const EXPIRING_TABLES = Object.keys(SECONDS_OF_TABLE);

export function expirySql(table: string, byService: ReadonlyMap<string, RetentionSettings>): string {
  const secondsSql = SECONDS_OF_TABLE[table];
  if (!secondsSql) throw new Error(`no retention is defined for the table ${table}`);
  const standard = secondsSql({});
  const branches = [...byService]
    .map(([service, settings]) => [`service = ${quoteString(service)}`, secondsSql(settings)])
    .filter(([, own]) => own !== standard);
  const expiry = `toInt64(timestamp) + toInt64(${choose(branches, standard)})`;
  return `toDateTime(least(${expiry}, ${LAST_SECOND}), 'UTC')`;
}
