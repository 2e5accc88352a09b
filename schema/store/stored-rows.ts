// Reads stored rows in slices of bounded size.
import type { ClickHouseSettings } from "@clickhouse/client";
import type { RowKey } from "../encoding/encoded-rows";
import type { Store } from "./store";

/** So many nonces still fit into a statement of the size that ClickHouse accepts by default, 256 KiB. */
export const SLICE_ROWS = 10_000;

/** Selects a key as `RowKey` has it. The columns' own names would shadow them in the rest of the query. */
export const KEY_COLUMNS =
  "toFloat64(toUnixTimestamp64Milli(timestamp)) AS key_ms, lower(leftPad(hex(nonce), 16, '0')) AS key_nonce";

/** JSON from which a row can be stored again as it was. */
export const EXACT_JSON: ClickHouseSettings = {
  output_format_json_quote_64bit_integers: 1,
  date_time_output_format: "simple",
};

export interface SelectedKey {
  key_ms: number;
  key_nonce: string;
}

export function keyOf({ key_ms, key_nonce }: SelectedKey): RowKey {
  return { timestamp: key_ms, nonce: key_nonce };
}

function instant(epochMs: number): string {
  return `fromUnixTimestamp64Milli(toInt64(${epochMs}), 'UTC')`;
}

export function between(firstMs: number, lastMs: number): string {
  return `timestamp BETWEEN ${instant(firstMs)} AND ${instant(lastMs)}`;
}

/** A condition for up to `SLICE_ROWS` requests. A nonce alone is as good as unique; the range is for the index. */
export function withKeys(keys: readonly RowKey[]): string {
  const times = keys.map(({ timestamp }) => timestamp);
  return `${between(Math.min(...times), Math.max(...times))} AND ${withNonces(keys)}`;
}

export function withNonces(keys: readonly RowKey[]): string {
  // One text is parsed many times faster than thousands of numbers.
  const digits = `arrayJoin(splitByChar(',', '${keys.map(({ nonce }) => nonce)}'))`;
  return `nonce IN (SELECT reinterpretAsUInt64(reverse(unhex(${digits}))))`;
}

/** The rows that a table's view would show, in no order, and in a form that can be inserted again. */
export async function* readRows<Row extends SelectedKey>(
  store: Store,
  table: string,
  columns: readonly string[],
  condition: string,
): AsyncGenerator<Row> {
  const { writer } = await store.server();
  const result = await writer.query({
    query: `SELECT ${[KEY_COLUMNS, ...columns].join(", ")} FROM ${table} FINAL WHERE (${condition}) AND expires_at > now()`,
    format: "JSONEachRow",
    clickhouse_settings: { ...EXACT_JSON, max_block_size: "1000", max_execution_time: 0 },
  });
  for await (const rows of result.stream()) for (const row of rows) yield row.json<Row>();
}

/** The requests that the view `requests` would show, oldest first. Rows that arrive behind the cursor are passed over. */
export async function* scanRequests<Row>(
  store: Store,
  columns: readonly string[],
  condition: string,
): AsyncGenerator<(Row & SelectedKey)[]> {
  for (let after = "1"; ; ) {
    const rows = await store.select<Row & SelectedKey>(
      `SELECT ${[KEY_COLUMNS, ...columns].join(", ")} FROM request_rows FINAL
      WHERE (${condition}) AND ${after} AND expires_at > now() ORDER BY timestamp, nonce LIMIT ${SLICE_ROWS}`,
    );
    const last = rows.at(-1);
    if (last) yield rows;
    if (!last || rows.length < SLICE_ROWS) return;
    const time = instant(last.key_ms);
    after = `timestamp >= ${time} AND (timestamp > ${time} OR nonce > 0x${last.key_nonce})`;
  }
}

export async function countRows(store: Store, from: string, condition: string): Promise<number> {
  const [row] = await store.select<{ rows: number | string }>(
    `SELECT count() AS rows FROM ${from} WHERE ${condition}`,
  );
  return Number(row?.rows);
}
