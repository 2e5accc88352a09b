import { UsageError } from "../config/errors";
import type { Config } from "../config/schema";
import { type Duties, Sender } from "../exporter/deliver/send/sender";
import { Spool } from "../exporter/deliver/spool/spool";
import { holdingProcess } from "../schema/engine/connection";
import { Store } from "../schema/store/store";
import { requireStore } from "./find-store";
import { say } from "./output";

/** Opens the store for one command, and turns its failures into lines that name the cause. */
export async function withStore<Result>(
  config: Config,
  work: (store: Store) => Promise<Result>,
): Promise<Result> {
  const store = new Store(config);
  try {
    return await holdingProcess(work(store));
  } catch (error) {
    throw error instanceof UsageError ? error : new Error(store.connection.explain(error));
  } finally {
    await store.close();
  }
}

/** The same for a command that is about stored requests: the store must be there, and has those that wait on disk. */
export async function withStoredRequests<Result>(
  config: Config,
  work: (store: Store) => Promise<Result>,
): Promise<Result> {
  await requireStore(config);
  return withStore(config, async (store) => {
    await catchUp(config, store);
    return work(store);
  });
}

/** Delivers what an ended app left on disk, so that an answer includes it. */
export async function catchUp(config: Config, store: Store): Promise<void> {
  await store.server();
  await drainDisk(config, store).catch((error: unknown) => {
    say(`reqhouse: some requests are still in the spool: ${store.connection.explain(error)}`);
  });
}

/** Delivers what waits in the spools, and resolves with the number of requests. Rejects if it cannot. */
export async function drainSpools(config: Config, store: Store, duties: Duties): Promise<number> {
  const draining = { ...config, redis: { ...config.redis, drain: true } };
  const sender = new Sender(draining, new Spool(config), { ...duties, commandStore: store });
  return sender.sendAll().finally(() => sender.disconnect());
}

/** What ended apps have left. Redis is left to its own consumers. */
export function drainDisk(config: Config, store: Store): Promise<number> {
  return drainSpools({ ...config, redisUrl: undefined }, store, {});
}
