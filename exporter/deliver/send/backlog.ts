// What waits on the way to ClickHouse. Looking changes nothing.
import type { Config } from "../../../config/schema";
import { type Chunk, ChunkReader } from "../../../schema/encoding/chunk";
import { KEY_LAYOUT } from "../../../schema/encoding/encoded-rows";
import { type LossRow, lossRows } from "../../../schema/tables";
import { type Batch, openBatch } from "../batch/batch-format";
import { batchesIn, RedisSpool } from "../redis/redis-spool";
import { readBatches } from "../spool/disk-spool";
import { listSetAside } from "../spool/set-aside";
import { total } from "../spool/shipment";
import { listItems, type SpoolItem, spoolPath, WAITING } from "../spool/spool-folder";

interface Backlog {
  /** When the oldest batch was sealed. */
  oldest: number | undefined;
  /** The batches without requests, among which are those that hold counts of losses. */
  lossBatches: Batch[];
}

interface DiskBacklog extends Backlog {
  batches: number;
  requests: number;
  bytes: number;
  setAside: number;
}

interface RedisBacklog extends Backlog {
  entries: number;
  pushed: number;
  setAside: number;
}

export function waitingBatches(dir: string): SpoolItem[] {
  return listItems(spoolPath(dir))
    .filter(({ stage }) => WAITING.includes(stage))
    .flatMap((item) => (item.stage === "batch" ? item : listItems(item.path)));
}

export async function diskBacklog(dir: string): Promise<DiskBacklog> {
  const batches = waitingBatches(dir);
  const lossBatches: Batch[] = [];
  for (const batch of batches) if (batch.requests === 0) lossBatches.push(...(await readBatches([batch])));
  return {
    batches: batches.length,
    requests: total(batches, "requests"),
    bytes: total(batches, "size"),
    setAside: listSetAside(dir).length,
    oldest: batches[0]?.sealedAt,
    lossBatches,
  };
}

export async function redisBacklog(url: string, settings: Config["redis"]): Promise<RedisBacklog> {
  const spool = new RedisSpool(url, settings);
  const { link, keys } = spool;
  try {
    const [entries, pushed, setAside, lossIds] = await link.call((redis) =>
      Promise.all([
        redis.xlen(keys.batches),
        redis.xlen(keys.requests),
        redis.xlen(keys.rejected),
        redis.smembers(keys.losses),
      ]),
    );
    const lossBatches: Batch[] = [];
    for (const id of lossIds) {
      const [entry] = await link.call((redis) => redis.xrangeBuffer(keys.batches, id, id));
      lossBatches.push(...(batchesIn(entry?.[1] ?? []) ?? []).filter(({ label }) => label.requests === 0));
    }
    const times = [...(await spool.oldest("batches", 1)), ...(await spool.oldest("requests", 1))].map(
      ([id, fields]) => batchesIn(fields)?.[0]?.label.sealedAt ?? Number.parseInt(String(id), 10),
    );
    return { entries, pushed, setAside, oldest: times.sort((a, b) => a - b)[0], lossBatches };
  } finally {
    link.close();
  }
}

type Loss = Pick<LossRow, "reason" | "requests">;

/** Reads the counts back, for when ClickHouse does not have them yet. */
export function lossesIn(batches: Batch[]): Loss[] {
  return batches
    .flatMap((batch) => openBatch(batch).chunks.filter(({ table }) => table === lossRows.name))
    .flatMap(decodeLosses);
}

/** After its key, each value of a loss is one varint. */
function decodeLosses(chunk: Chunk): Loss[] {
  const reader = new ChunkReader(chunk);
  const columns = chunk.columns.filter(([name]) => name !== "timestamp" && name !== "nonce");
  return chunk.starts.map((_, row) => {
    reader.skip(row, KEY_LAYOUT.end);
    const values = columns.map(([name, , texts]) => [
      name,
      texts ? texts[reader.varint(row)] : reader.varint(row),
    ]);
    return Object.fromEntries(values);
  });
}
