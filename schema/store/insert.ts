import { Readable } from "node:stream";
import type { ClickHouseSettings } from "@clickhouse/client";
import type { Chunk } from "../encoding/chunk";
import { nativeBlock } from "../encoding/native-block";
import { SpareMemory } from "../encoding/spare-memory";
import { quoteName } from "../sql-text";
import { INSERT_SETTINGS, type Store } from "./store";
import { applyVisitorKeys } from "./visitor-keys";

const blockMemory = new SpareMemory();

/**
 * The one write path, for chunks of one table with the same columns.
 * Inserts with the same token count once, within the table's deduplication window.
 */
export async function insertRows(
  store: Store,
  chunks: Chunk[],
  token: string,
  settings?: ClickHouseSettings,
): Promise<void> {
  const table = chunks[0]?.table;
  if (table === undefined) return;
  const out = blockMemory.borrow();
  const block = nativeBlock(chunks, out);
  await applyVisitorKeys(store, block);
  const columns = [...block.columnStarts.keys()].map(quoteName).join(", ");
  await sendInsert(store, `INSERT INTO ${quoteName(table)} (${columns}) FORMAT Native`, block.bytes, {
    ...settings,
    input_format_native_allow_types_conversion: 1,
    insert_deduplication_token: token,
  });
  blockMemory.giveBack(out);
}

export async function sendInsert(
  store: Store,
  query: string,
  body: Buffer,
  settings: ClickHouseSettings,
): Promise<void> {
  const { writer } = await store.server();
  const values = Readable.from([body], { objectMode: false });
  const clickhouse_settings: ClickHouseSettings = { ...INSERT_SETTINGS, ...settings, wait_end_of_query: 1 };
  await (await writer.exec({ query, values, clickhouse_settings })).stream.toArray();
}
