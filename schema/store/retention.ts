// Retention is stored in the database, per service, and the tables' TTLs are derived from it.
import { hash } from "node:crypto";
import { allQuotas } from "../../config/quota-rules";
import type { Config } from "../../config/schema";
import {
  type EndpointRetention,
  EXPIRING_TABLES,
  expirySql,
  type RetentionSettings,
} from "../retention/expiry";
import { INSERT_SETTINGS, type Store } from "./store";

/** What the config says about retention, as plain data. Whatever it leaves out stays as stored. */
export function namedRetention({
  retention,
  quotas,
}: Pick<Config, "retention" | "quotas">): RetentionSettings {
  if (!retention && !quotas) return {};
  const endpoints = allQuotas(quotas).map(
    ({ limit, period, ...selector }): EndpointRetention => ({
      ...selector,
      keep: limit === undefined ? period : undefined,
    }),
  );
  return { ...retention, endpoints: endpoints.slice(0, endpoints.findLastIndex(({ keep }) => keep) + 1) };
}

export async function storedRetention(store: Store): Promise<Map<string, RetentionSettings>> {
  const rows = await store.select<{ service: string; setting: string; value: string }>(
    "SELECT service, setting, value FROM retention_settings FINAL ORDER BY service, setting",
  );
  const byService = new Map<string, RetentionSettings>();
  for (const { service, setting, value } of rows) {
    byService.set(service, { ...byService.get(service), [setting]: JSON.parse(value) });
  }
  return byService;
}

/** Stores what `named` sets for one service, and applies it to the rows already there. */
export async function applyRetention(store: Store, service: string, named: RetentionSettings): Promise<void> {
  const settings = Object.entries(named).filter(([, value]) => value !== undefined);
  if (settings.length === 0) return;
  const stored = new Map(Object.entries((await storedRetention(store)).get(service) ?? {}));
  const values = settings
    .filter(([setting, value]) => JSON.stringify(value) !== JSON.stringify(stored.get(setting)))
    .map(([setting, value]) => ({ service, setting, value: JSON.stringify(value) }));
  const { writer } = await store.server();
  await writer.insert({
    table: "retention_settings",
    values,
    format: "JSONEachRow",
    clickhouse_settings: INSERT_SETTINGS,
  });
  // Another service may change its setting meanwhile, so look again after each table until none is behind.
  while (await updateOneStaleTable(store));
}

/** The comment of `expires_at` records which expression a table has. */
async function updateOneStaleTable(store: Store): Promise<boolean> {
  const columns = await store.select<{ table: string; comment: string }>(
    "SELECT table, comment FROM system.columns WHERE database = currentDatabase() AND name = 'expires_at'",
  );
  const applied = new Map(columns.map(({ table, comment }) => [table, comment]));
  const byService = await storedRetention(store);
  for (const table of EXPIRING_TABLES) {
    const expiry = expirySql(table, byService);
    const mark = expiry === expirySql(table, new Map()) ? "" : hash("sha1", expiry);
    if (applied.get(table) === undefined || applied.get(table) === mark) continue;
    const column = `MODIFY COLUMN expires_at DateTime('UTC') ALIAS ${expiry} COMMENT '${mark}'`;
    const { layout } = store;
    await store.alter(`ALTER TABLE ${layout.stored(table)} ${column}, MODIFY TTL ${expiry}`);
    if (layout.cluster) await store.alter(`ALTER TABLE ${table}${layout.onCluster} ${column}`);
    return true;
  }
  return false;
}
