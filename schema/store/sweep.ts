// Corrections only hide rows. These mutations take them off the disk, in an order that is safe to stop at any point.
import { entryRows, payloadRows, requestRows } from "../tables";
import type { Store } from "./store";

export const DETAIL_TABLES = [entryRows.name, payloadRows.name];

/** Resolves once every node has rewritten its parts. A subquery stays on its node: a request's rows share a shard. */
export function deleteRows(store: Store, table: string, condition: string): Promise<void> {
  return store.alter(`ALTER TABLE ${store.layout.stored(table)} DELETE WHERE ${condition}`, {
    mutations_sync: "2",
    allow_nondeterministic_mutations: 1,
  });
}

/** Merges each partition into one part, which drops the rows that later ones have replaced. */
export function mergeParts(store: Store, table: string): Promise<void> {
  return store.alter(`OPTIMIZE TABLE ${store.layout.stored(table)} FINAL`, {
    optimize_skip_merged_partitions: 1,
    alter_sync: "2",
  });
}

/** Deletes the removed requests that fit `condition`, with their details, and old versions of the others. Call it within `exclusively`. */
export async function sweep(store: Store, condition: string): Promise<void> {
  const corrected = `FROM ${store.layout.local(requestRows.name)} WHERE (${condition}) AND revision > 0 GROUP BY timestamp, nonce`;
  const removed = `SELECT timestamp, nonce ${corrected} HAVING argMax(deleted, revision) = 1`;
  for (const table of DETAIL_TABLES) await deleteRows(store, table, `(timestamp, nonce) IN (${removed})`);
  // A mutation goes part by part. If a tombstone went before the row it hides, that row would be back for a while.
  const superseded = `SELECT timestamp, nonce, arrayJoin(range(max(revision))) ${corrected}`;
  await deleteRows(store, requestRows.name, `(timestamp, nonce, revision) IN (${superseded})`);
  await deleteRows(store, requestRows.name, `(${condition}) AND deleted = 1`);
  await dropEmptyRollups(store);
}

/** Sums that have come to nothing still name their endpoint, which can be personal (/people/ann). */
async function dropEmptyRollups(store: Store): Promise<void> {
  const table = "endpoint_rollup";
  await mergeParts(store, table);
  await deleteRows(store, table, "requests = 0 AND timed = 0 AND duration_us = 0 AND response_bytes = 0");
}
