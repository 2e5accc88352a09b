import type { Config } from "../../../config/schema";
import { quoteString } from "../../../schema/sql-text";
import type { Store } from "../../../schema/store/store";
import { TimedStore } from "../../../schema/store/timed-store";
import type { Batch } from "../batch/batch-format";
import { lossesIn } from "./backlog";
import { undeliveredBatches } from "./store-shipment";

interface StoreState {
  schemaVersion: number;
  requests: number;
  /** Of all tables. */
  rows: number;
  bytes: number;
  losses: { reason: string; requests: number }[];
}

type Count = string | number;

/** What ClickHouse holds. Its losses include those in `waiting` that have not reached it yet. */
export async function storeState(config: Config, store: Store, waiting: Batch[]): Promise<StoreState> {
  const timed = new TimedStore(store, config);
  await timed.open();
  const { cluster, database } = store.layout;
  const parts = cluster ? `cluster(${quoteString(cluster.name)}, system.parts)` : "system.parts";
  const [size] = await timed.select<{ total_rows: Count; total_bytes: Count }>(
    `SELECT sum(rows) AS total_rows, sum(bytes_on_disk) AS total_bytes FROM ${parts}
     WHERE active AND database = {database:String}`,
    { database },
  );
  const [stored] = await timed.select<{ total: Count }>("SELECT count() AS total FROM requests");
  const undelivered = await undeliveredBatches(timed, waiting);
  const losses = await timed.select<{ reason: string; total: Count }>(
    "SELECT reason, sum(requests) AS total FROM losses GROUP BY reason",
  );
  return {
    schemaVersion: await timed.within(store.schemaVersion()),
    requests: Number(stored?.total),
    rows: Number(size?.total_rows),
    bytes: Number(size?.total_bytes),
    losses: [
      ...losses.map(({ reason, total }) => ({ reason, requests: Number(total) })),
      ...lossesIn(undelivered),
    ],
  };
}
