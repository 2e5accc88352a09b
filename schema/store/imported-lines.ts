import { defineTable, hex64, lowCardinality, time } from "../encoding/codecs";
import type { RowKey } from "../encoding/encoded-rows";
import type { Store } from "./store";
import { KEY_COLUMNS, type SelectedKey, SLICE_ROWS, withKeys } from "./stored-rows";

/** A line that has been imported before. */
export interface KnownLine {
  /** "expired" is gone from the raw rows and still counted in the rollups. */
  state: "stored" | "removed" | "expired";
  revision: number;
}

/** A view fills it from the requests; only marks are written to it directly. */
export const importRows = defineTable("import_rows", {
  timestamp: time,
  nonce: hex64,
  service: lowCardinality,
});

type Version = SelectedKey & { revision: number; deleted: number };

/** Those of the lines that the database knows, by nonce. */
export async function findKnown(store: Store, keys: readonly RowKey[]): Promise<Map<string, KnownLine>> {
  const known = new Map<string, KnownLine>();
  for (let start = 0; start < keys.length; start += SLICE_ROWS) {
    const condition = withKeys(keys.slice(start, start + SLICE_ROWS));
    const versions = (table: string): Promise<Version[]> =>
      store.select(
        `SELECT ${KEY_COLUMNS}, revision, deleted FROM ${table} WHERE ${condition} ORDER BY revision`,
      );
    const [counted, raw] = await Promise.all([versions(importRows.name), versions("request_rows")]);
    for (const { key_nonce, revision, deleted } of counted)
      known.set(key_nonce, { state: deleted ? "removed" : "expired", revision });
    for (const { key_nonce, revision, deleted } of raw)
      known.set(key_nonce, { state: deleted ? "removed" : "stored", revision });
  }
  return known;
}
