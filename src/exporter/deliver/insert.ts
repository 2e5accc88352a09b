import { Readable } from "node:stream";
import type { ClickHouseSettings } from "@clickhouse/client";
import type { Chunk } from "../../schema/row-binary";
import { quoteName } from "../../schema/sql-text";
import { INSERT_SETTINGS, type Store } from "../../schema/store";
import { withKeyedVisitors } from "./visitor-keys";

/** The one write path. Inserts with the same token count once, within the table's deduplication window. */
export async function insertChunk(
  store: Store,
  chunk: Chunk,
  token: string,
  settings?: ClickHouseSettings,
): Promise<void> {
  const bytes = await withKeyedVisitors(store, chunk);
  const { writer } = await store.server();
  const { stream } = await writer.exec({
    query: `INSERT INTO ${quoteName(chunk.table)} (${chunk.columns.map(quoteName).join(", ")}) FORMAT RowBinary`,
    values: Readable.from([bytes], { objectMode: false }),
    clickhouse_settings: {
      ...INSERT_SETTINGS,
      ...settings,
      insert_deduplication_token: token,
      wait_end_of_query: 1,
    },
  });
  await stream.toArray();
}
