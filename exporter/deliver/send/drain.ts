import type { Config } from "../../../config/schema";
import type { Store } from "../../../schema/store/store";
import { createMapper } from "../../map/mapper";
import { RedisSpool } from "../redis/redis-spool";
import { Spool } from "../spool/spool";
import { Sender } from "./sender";

/**
 * Delivers what waits in the spools, whoever left it, and resolves with the number of requests. Rejects if it cannot.
 * With `service`, the config's retention and quotas are applied to that service as well.
 */
export async function drainSpools(config: Config, store: Store, service?: string): Promise<number> {
  const sender = new Sender(config, store, { service, mapper: () => createMapper(config) });
  const redis = config.redisUrl ? new RedisSpool(config.redisUrl, config.redis) : undefined;
  try {
    await sender.prepare();
    // The disk comes first, as a running app moves batches from there to Redis.
    const fromDisk = await sender.send(new Spool(config).all());
    const fromRedis = redis ? await sender.send(sender.allOf(redis)) : 0;
    await sender.keepNewest();
    return fromDisk + fromRedis;
  } finally {
    redis?.link.close();
  }
}

/** What ended apps have left. Redis is left to its own consumers. */
export function drainDisk(config: Config, store: Store): Promise<number> {
  return drainSpools({ ...config, redisUrl: undefined }, store);
}
