// What ClickHouse already has of batches that may have been sent before. A deduplication token is
// remembered only for so many inserts, and the rollups would count a request that came again after that.
import { type EncodedRow, keyOfRow, type RowKey } from "../encoding/encoded-rows";
import { ROLLUP_SLOT_MS } from "../retention/expiry";
import { requestRows } from "../tables";
import { between, KEY_COLUMNS, type SelectedKey, SLICE_ROWS, withKeys } from "./stored-rows";
import type { TimedStore } from "./timed-store";

/** Those of `items` whose key the table does not hold, each key once. */
export async function notIn<Item>(
  store: TimedStore,
  table: string,
  items: Item[],
  keyOf: (item: Item) => RowKey,
): Promise<Item[]> {
  const stored = new Set<string>();
  for (let at = 0; at < items.length; at += SLICE_ROWS) {
    const condition = withKeys(items.slice(at, at + SLICE_ROWS).map(keyOf));
    for (const { key_ms, key_nonce } of await store.select<SelectedKey>(
      `SELECT ${KEY_COLUMNS} FROM ${table} WHERE ${condition}`,
    ))
      stored.add(`${key_ms} ${key_nonce}`);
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
  const slots = keys.map(({ timestamp }) => timestamp - (timestamp % ROLLUP_SLOT_MS)).sort((a, b) => a - b);
  const inSlots = between(slots[0] ?? 0, (slots.at(-1) ?? 0) + ROLLUP_SLOT_MS - 1);
  const counts = new Set<number>();
  // The table comes last, so that inserts made meanwhile cannot hide a gap in the rollups.
  for (const source of [
    "sum(requests) AS counted FROM endpoint_rollup",
    "sum(requests) AS counted FROM service_rollup",
    `count() AS counted FROM ${requestRows.name} FINAL`,
  ]) {
    const [row] = await store.select<{ counted: string | number }>(`SELECT ${source} WHERE ${inSlots}`);
    counts.add(Number(row?.counted));
  }
  return counts.size === 1;
}
