// What waits on the way to ClickHouse. Looking changes nothing.
import type { Config } from "../../config/schema";
import type { Chunk } from "../../schema/row-binary";
import { lossRows, ROW_LAYOUT } from "../../schema/tables";
import { type Batch, openBatch } from "./batch-format";
import { rowsOf } from "./chunks";
import { readBatches } from "./disk-spool";
import { batchesIn, RedisSpool } from "./redis/redis-spool";
import { listSetAside } from "./set-aside";
import { total } from "./shipment";
import { listItems, spoolPath, WAITING } from "./spool-folder";

export interface Backlog {
  /** When the oldest batch was sealed. */
  oldest: number | undefined;
  /** The batches without requests, among which are those that hold counts of losses. */
  lossBatches: Batch[];
}

export interface DiskBacklog extends Backlog {
  batches: number;
  requests: number;
  bytes: number;
  setAside: number;
}

export interface RedisBacklog extends Backlog {
  entries: number;
  pushed: number;
  setAside: number;
}

export async function diskBacklog(dir: string): Promise<DiskBacklog> {
  const batches = listItems(spoolPath(dir))
    .filter(({ stage }) => WAITING.includes(stage))
    .flatMap((item) => (item.stage === "batch" ? item : listItems(item.path)));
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

/** Reads the counts back, for when ClickHouse does not have them yet. */
export function lossesIn(batches: Batch[]): { reason: string; requests: number }[] {
  return batches
    .flatMap((batch) => openBatch(batch).chunks.filter(({ table }) => table === lossRows.name))
    .flatMap((chunk) => rowsOf(chunk).map((row) => decodeLoss(chunk, row)));
}

/** Between its key and its count, a loss has only texts. */
function decodeLoss({ columns }: Chunk, row: Buffer): { reason: string; requests: number } {
  let at = ROW_LAYOUT.nonce + 8;
  let text = "";
  for (let column = columns.indexOf("nonce") + 1; column <= columns.indexOf("reason"); column++) {
    let length = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      byte = row.readUInt8(at++);
      length += (byte & 0x7f) << shift;
    }
    text = row.toString("utf8", at, at + length);
    at += length;
  }
  return { reason: text, requests: Number(row.readBigUInt64LE(row.length - 8)) };
}
