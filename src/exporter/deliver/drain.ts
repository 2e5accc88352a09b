import type { Config } from "../../config/schema";
import type { Store } from "../../schema/store";
import { Sender } from "./sender";
import { Spool } from "./spool";

/**
 * Delivers what waits in the spools, whoever left it, and resolves with the number of requests. Rejects if it cannot.
 * With `service`, the config's retention and quotas are applied to that service as well.
 */
export function drainSpools(config: Config, store: Store, service?: string): Promise<number> {
  return new Sender(config, store, new Spool(config), { service }).sendAll();
}
