// Which shard a row lands on, by the rule of a Distributed table: its nonce, modulo the shards' weights.
import { errorCode } from "../../config/errors";
import { type EncodedRow, keyOfRow } from "../encoding/encoded-rows";
import type { TimedStore } from "./timed-store";

const ACCESS_DENIED = "497";

/** The rows of each shard. Undefined if the user may not read the weights. */
export async function rowsByShard(
  store: TimedStore,
  rows: EncodedRow[],
): Promise<EncodedRow[][] | undefined> {
  const cluster = store.clusterName;
  if (cluster === undefined) return [rows];
  const shards = await store
    .select<{ weight: number }>(
      `SELECT any(shard_weight) AS weight FROM system.clusters WHERE cluster = {cluster:String}
       GROUP BY shard_num ORDER BY shard_num`,
      { cluster },
    )
    .catch((error) => {
      if (errorCode(error) !== ACCESS_DENIED) throw error;
      return [];
    });
  const shardOfSlot = shards.flatMap(({ weight }, shard) => Array<number>(weight).fill(shard));
  if (shardOfSlot.length === 0) return undefined;
  const shardOf = (row: EncodedRow): number | undefined =>
    shardOfSlot[Number(BigInt(`0x${keyOfRow(row).nonce}`) % BigInt(shardOfSlot.length))];
  return shards.map((_, shard) => rows.filter((row) => shardOf(row) === shard));
}
