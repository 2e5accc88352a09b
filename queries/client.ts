import { UsageError } from "../config/errors";
import { loadConfig } from "../config/load";
import { DURATION_HINT, parseDuration } from "../config/units";
import { holdingProcess } from "../schema/engine/connection";
import { Store } from "../schema/store/store";
import type { ClientOptions, ReqhouseClient } from "./client-types";
import { countRequests, findRequests } from "./requests/find-requests";
import { Catalog } from "./saved/catalog";
import type { QueryInput } from "./saved/parameters";
import { runSavedQuery } from "./saved/run";
import { visitCounters } from "./visits/visit-counters";

function cacheMs(cache: ClientOptions["cache"], configured: number | undefined): number | undefined {
  if (cache === undefined) return configured;
  if (cache === false) return undefined;
  const duration = parseDuration(String(cache));
  if (duration === undefined) throw new UsageError(`options: "cache": expected false or ${DURATION_HINT}`);
  return duration;
}

export function openClient({ cache, ...options }: ClientOptions): ReqhouseClient {
  const config = loadConfig(options);
  const store = new Store(config);
  const catalog = new Catalog(config.queriesDir);
  return {
    queries: () => catalog.list().map(({ sql: _, ...description }) => description),
    query: async <Row>(name: string, parameters: QueryInput = {}) =>
      (await runSavedQuery<Row>(store, catalog.get(name), parameters)).rows,
    findRequests: (filter) => findRequests(store, filter),
    countRequests: (filter) => countRequests(store, filter),
    visits: visitCounters(store, cacheMs(cache, config.visitors.counters.cache)),
    close: () => holdingProcess(store.close()),
  };
}
