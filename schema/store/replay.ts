// What ClickHouse already has of batches that may have been sent before. A deduplication token is
// remembered only for so many inserts, and the rollups would count a request that came again after that.
import { type EncodedRow, keyOfRow, type RowKey } from "../encoding/encoded-rows";
import { ROLLUP_SLOT_MS } from "../retention/expiry";
import { requestRows } from "../tables";
import type { TimedStore } from "./timed-store";

/** A bound parameter is part of the URL, whose length the server limits. */
const KEYS_PER_QUERY = 1000;
const IN_RANGE = `timestamp >= fromUnixTimestamp64Milli({from:Int64}) AND timestamp <= fromUnixTimestamp64Milli({to:Int64})`;

function timeRange(keys: RowKey[]): { from: number; to: number } {
  const times = keys.map(({ timestamp }) => timestamp).sort((a, b) => a - b);
  return { from: times[0] ?? 0, to: times.at(-1) ?? 0 };
}

/** Those of `items` whose key the table does not hold, each key once. */
export async function notIn<Item>(
  store: TimedStore,
  table: string,
  items: Item[],
  keyOf: (item: Item) => RowKey,
): Promise<Item[]> {
  const stored = new Set<string>();
  for (let at = 0; at < items.length; at += KEYS_PER_QUERY) {
    const keys = items.slice(at, at + KEYS_PER_QUERY).map(keyOf);
    const rows = await store.select<{ ms: string | number; digits: string }>(
      `SELECT toUnixTimestamp64Milli(timestamp) AS ms, lower(leftPad(hex(nonce), 16, '0')) AS digits
       FROM ${table} WHERE ${IN_RANGE} AND nonce IN {nonces:Array(UInt64)}`,
      { ...timeRange(keys), nonces: `[${keys.map(({ nonce }) => BigInt(`0x${nonce}`))}]` },
    );
    for (const { ms, digits } of rows) stored.add(`${ms} ${digits}`);
  }
  return items.filter((item) => {
    const { timestamp, nonce } = keyOf(item);
    const id = `${timestamp} ${nonce}`;
    return !stored.has(id) && stored.add(id);
  });
}

export function unstoredRequests(store: TimedStore, rows: EncodedRow[]): Promise<EncodedRow[]> {
  return notIn(store, requestRows.name, rows, keyOfRow);
}

/**
 * The request rows to send again. If the table has some but the rollups do not add up, a server may have
 * died between the two: the same insert then completes the rollups, and its token keeps it out of the table.
 */
export async function requestsToResend(store: TimedStore, rows: EncodedRow[]): Promise<EncodedRow[]> {
  const missing = await unstoredRequests(store, rows);
  return missing.length === rows.length || (await rollupsAddUp(store, rows.map(keyOfRow))) ? missing : rows;
}

async function rollupsAddUp(store: TimedStore, keys: RowKey[]): Promise<boolean> {
  const { from, to } = timeRange(keys);
  const slots = { from: from - (from % ROLLUP_SLOT_MS), to: to - (to % ROLLUP_SLOT_MS) + ROLLUP_SLOT_MS - 1 };
  const counts = new Set<number>();
  // The table comes last, so that inserts made meanwhile cannot hide a gap in the rollups.
  for (const source of [
    "sum(requests) AS counted FROM endpoint_rollup",
    "sum(requests) AS counted FROM service_rollup",
    `count() AS counted FROM ${requestRows.name} FINAL`,
  ]) {
    const [row] = await store.select<{ counted: string | number }>(
      `SELECT ${source} WHERE ${IN_RANGE}`,
      slots,
    );
    counts.add(Number(row?.counted));
  }
  return counts.size === 1;
}
