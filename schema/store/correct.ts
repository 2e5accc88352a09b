// A correction is a tombstone of the old row, which the rollups subtract, and the new row if there is one.
// Both go in one insert, so raw rows and rollups change together or not at all.
import { randomUUID } from "node:crypto";
import type { RowKey } from "../encoding/encoded-rows";
import type { RequestRow } from "../tables";
import { sendInsert } from "./insert";
import { exclusiveToken } from "./lock";
import type { Store } from "./store";
import { EXACT_JSON, withKeys } from "./stored-rows";

type WideColumn = "timestamp" | "nonce" | "visitor" | `${string}_us` | `${string}_bytes`;

/** A row as JSON carries it: the time and the 64-bit integers are text. */
export type StoredRow = {
  [Column in keyof RequestRow]: Column extends WideColumn ? string : RequestRow[Column];
} & { revision: number };

/** The columns to change, "remove", or undefined to leave the row as it is. */
export type Correction = Partial<StoredRow> | "remove" | undefined;

async function readWholeRows(store: Store, keys: readonly RowKey[]): Promise<StoredRow[]> {
  const { writer } = await store.server();
  const result = await writer.query({
    // A tombstone of an expired row could be dropped before the row itself, which would then be subtracted again.
    // foreign_trace holds bytes, which JSON would not carry back.
    query: `SELECT * REPLACE (hex(foreign_trace) AS foreign_trace) FROM request_rows FINAL
      WHERE ${withKeys(keys)} AND expires_at > now() ORDER BY timestamp, nonce`,
    format: "JSONEachRow",
    clickhouse_settings: EXACT_JSON,
  });
  return result.json<StoredRow>();
}

/** JSON text in which the hex digits of `foreign_trace` are bytes again; ClickHouse takes any byte in a string. */
function encodeRow({ foreign_trace, ...row }: StoredRow & { deleted: number }): Buffer {
  const trace = JSON.stringify(Buffer.from(foreign_trace, "hex").toString("latin1"));
  return Buffer.concat([
    Buffer.from(`{"foreign_trace":${trace},`, "latin1"),
    Buffer.from(`${JSON.stringify(row).slice(1)}\n`),
  ]);
}

/** Decides on the rows as they are now. Call it within `exclusively`. */
export async function correctRows(
  store: Store,
  keys: readonly RowKey[],
  decide: (row: StoredRow) => Correction,
): Promise<void> {
  const lines: Buffer[] = [];
  for (const row of await readWholeRows(store, keys)) {
    const correction = decide(row);
    if (!correction) continue;
    lines.push(encodeRow({ ...row, revision: row.revision + 1, deleted: 1 }));
    if (correction !== "remove")
      lines.push(encodeRow({ ...row, ...correction, revision: row.revision + 2, deleted: 0 }));
  }
  if (lines.length === 0) return;
  const body = Buffer.concat(lines);
  await sendInsert(store, "INSERT INTO request_rows FORMAT JSONEachRow", body, {
    insert_deduplication_token: exclusiveToken(body),
    // Otherwise the body may be split into blocks, and a cut connection would leave only some of them.
    input_format_parallel_parsing: 0,
    min_insert_block_size_bytes: "0",
  });
}

/** For the tables that feed no rollup, where the last row inserted under a key is the one shown. Call it within `exclusively`. */
export async function replaceRows(store: Store, table: string, rows: readonly object[]): Promise<void> {
  if (rows.length === 0) return;
  const body = Buffer.concat(rows.map((row) => Buffer.from(`${JSON.stringify(row)}\n`)));
  await sendInsert(store, `INSERT INTO ${table} FORMAT JSONEachRow`, body, {
    // Never the same twice: a repeat does no harm here, and may be needed if the old row was delivered again.
    insert_deduplication_token: exclusiveToken(randomUUID()),
    input_format_skip_unknown_fields: 1,
  });
}
