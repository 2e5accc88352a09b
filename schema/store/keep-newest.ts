// "Keep at most the newest N": removes older raw rows. No tombstone is written, so the rollups still count them.
import { allQuotas, type Quota, quotaFinder } from "../../config/quota-rules";
import type { Config } from "../../config/schema";
import { entryRows, payloadRows, requestRows } from "../tables";
import type { Store } from "./store";

/** Bound parameters are part of the URL, whose length the server limits. */
const ENDPOINTS_PER_DELETE = 100;

function keepsNewest(quota: Quota): quota is { limit: number } {
  return quota.limit !== undefined && quota.period === undefined;
}

/** The newest row of an endpoint that has to go. */
interface Cutoff {
  name: string;
  ms: string;
  digits: string;
}

export async function keepNewest(store: Store, service: string, quotas: Config["quotas"]): Promise<void> {
  const limits = allQuotas(quotas).flatMap((quota) => (keepsNewest(quota) ? quota.limit : []));
  if (limits.length === 0) return;
  const quotaOf = quotaFinder(quotas);
  const endpoints = await store.select<{ method: string; endpoint: string; stored: string | number }>(
    `SELECT method, endpoint, count() AS stored FROM requests WHERE service = {service:String}
     GROUP BY method, endpoint HAVING stored > {least:UInt64}`,
    { service, least: Math.min(...limits) },
  );
  const cutoffs: Cutoff[] = [];
  for (const { method, endpoint, stored } of endpoints) {
    const quota = quotaOf(method, endpoint);
    if (!keepsNewest(quota) || Number(stored) <= quota.limit) continue;
    const newestToGo = await store.select<Cutoff>(
      `SELECT concat(method, ' ', endpoint) AS name, toString(toUnixTimestamp64Milli(timestamp)) AS ms, toString(nonce) AS digits
       FROM requests WHERE service = {service:String} AND method = {method:String} AND endpoint = {endpoint:String}
       ORDER BY timestamp DESC, nonce DESC LIMIT 1 OFFSET {limit:UInt64}`,
      { service, method, endpoint, limit: quota.limit },
    );
    cutoffs.push(...newestToGo);
  }
  while (cutoffs.length > 0) await deleteUpTo(store, service, cutoffs.splice(0, ENDPOINTS_PER_DELETE));
}

async function deleteUpTo(store: Store, service: string, cutoffs: Cutoff[]): Promise<void> {
  const position = "indexOf({names:Array(String)}, concat(method, ' ', endpoint))";
  const isOld = `service = {service:String} AND ${position} > 0
    AND (toUnixTimestamp64Milli(timestamp), nonce) <= ({times:Array(Int64)}[${position}], {nonces:Array(UInt64)}[${position}])`;
  const params = {
    service,
    names: cutoffs.map(({ name }) => name),
    times: `[${cutoffs.map(({ ms }) => ms)}]`,
    nonces: `[${cutoffs.map(({ digits }) => digits)}]`,
  };
  // Requests go last, so that a run that is cut short is found and finished by the next.
  for (const { name } of [payloadRows, entryRows, requestRows])
    await store.alter(`DELETE FROM ${store.layout.stored(name)} WHERE ${isOld}`, undefined, params);
}
