// What ClickHouse knows of the recording processes. Nothing here migrates or delivers, so no store is made or changed.
import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "../../config/schema";
import { latestVersion } from "../../schema/store/migrations";
import { selectRows } from "../../schema/store/nodes";
import { Store } from "../../schema/store/store";
import { TimedStore } from "../../schema/store/timed-store";
import type { ProcessRow } from "../../schema/tables";

const SAMPLE = 1000;
const MAX_SERVICES = 20;
const MIGRATION_WAIT_MS = 3000;
const ENGINE_START_MS = 90_000;

/** Of a service's latest requests. */
export interface Traffic {
  last_at: number;
  routed: number;
  /** Pages and data that were served without a route. */
  unrouted: number;
  queries: number;
  logs: number;
  common_ip: string;
}

export interface ServiceRecord {
  service: string;
  traffic?: Traffic | undefined;
  reports: ProcessRow[];
}

export interface Stored {
  /** 0 where there are no tables yet. */
  schemaVersion: number;
  /** All that have requests, the latest first. */
  services: string[];
  records: ServiceRecord[];
}

const SERVICES = `
  SELECT service FROM service_rollup WHERE expires_at > now()
  GROUP BY service ORDER BY max(timestamp) DESC, service LIMIT 100`;

const TRAFFIC = `
  SELECT
    toFloat64(toUnixTimestamp64Milli(min(timestamp))) AS first_at,
    toFloat64(toUnixTimestamp64Milli(max(timestamp))) AS last_at,
    toUInt32(countIf(routed)) AS routed,
    toUInt32(countIf(NOT routed AND NOT is_asset AND status = 200)) AS unrouted,
    toUInt32(countIf(query_count > 0)) AS queries, topK(1)(ip)[1] AS common_ip
  FROM (
    SELECT timestamp, routed, is_asset, status, query_count, ip FROM request_rows
    WHERE service = {service:String} AND source != 'import' AND expires_at > now()
    ORDER BY timestamp DESC LIMIT ${SAMPLE}
  )
  HAVING count() > 0
  SETTINGS prefer_column_name_to_alias = 1`;

const A_LOG_LINE = `
  SELECT 1 FROM entry_rows
  WHERE service = {service:String} AND kind = 'log' AND timestamp >= fromUnixTimestamp64Milli({since:Int64}) LIMIT 1`;

const REPORTS = `
  SELECT * REPLACE (
    toFloat64(toUnixTimestamp64Milli(timestamp)) AS timestamp,
    toFloat64(toUnixTimestamp64Milli(started_at)) AS started_at,
    lower(leftPad(hex(nonce), 16, '0')) AS nonce
  )
  FROM (
    SELECT * FROM process_rows WHERE service = {service:String} AND expires_at > now()
    ORDER BY timestamp DESC LIMIT ${SAMPLE}
  )`;

/** An app that has just started may be between two migrations. */
async function settledVersion(store: Store): Promise<number> {
  const version = await store.schemaVersion();
  if (version === 0 || version >= latestVersion()) return version;
  await sleep(MIGRATION_WAIT_MS);
  return store.schemaVersion();
}

/** `choose` picks the services to look at. Rejects with one line that names the cause. */
export async function readStored(config: Config, choose: (services: string[]) => string[]): Promise<Stored> {
  const store = new Store(config);
  const timed = new TimedStore(store, config);
  try {
    const { writer } = await timed.within(store.connection.server(), ENGINE_START_MS);
    const select = <Row>(query: string, params?: Record<string, unknown>): Promise<Row[]> =>
      timed.within(selectRows<Row>(writer, query, params));
    const schemaVersion = await timed.within(settledVersion(store));
    if (schemaVersion === 0) return { schemaVersion, services: [], records: [] };
    // No migration is due, so this only refuses a schema that is too new.
    if (schemaVersion > latestVersion()) await timed.open();

    const services = (await select<{ service: string }>(SERVICES)).map(({ service }) => service);
    const records: ServiceRecord[] = [];
    for (const service of choose(services).slice(0, MAX_SERVICES)) {
      const [requests] = await select<Omit<Traffic, "logs"> & { first_at: number }>(TRAFFIC, { service });
      const logs = requests ? await select(A_LOG_LINE, { service, since: requests.first_at }) : [];
      const reports = schemaVersion < latestVersion() ? [] : await select<ProcessRow>(REPORTS, { service });
      records.push({ service, traffic: requests && { ...requests, logs: logs.length }, reports });
    }
    return { schemaVersion, services, records };
  } catch (error) {
    throw new Error(store.connection.explain(error), { cause: error });
  } finally {
    await store.close();
  }
}
