// Keeps out a span that is exported again. Its row would replace the first, but the rollups would count both.
import type { Config } from "../../config/schema";
import { requestRows } from "../../schema/tables";
import { inBackground } from "../deliver/background";
import type { Delivery } from "../deliver/delivery";
import { notIn } from "../deliver/replay";
import { TimedStore } from "../deliver/timed-store";
import { requestId } from "../ids";
import type { RequestFacts } from "../map/facts";
import { memoize } from "../map/memo";
import { RecentKeys } from "./recent-keys";

const REMEMBERED_REQUESTS = 50_000;

/** Configs that give the same text write to the same tables. */
export function storeKey({ clickhouseUrl, dir }: Config): string {
  return clickhouseUrl ? `${clickhouseUrl.origin}/${clickhouseUrl.database}` : dir;
}

/** Exporters that write to one store share what they have seen. */
const seenIn = memoize(() => new RecentKeys(REMEMBERED_REQUESTS), 8);

/** "unsure" where the request is older than our memory: another process may have stored it. */
export function noteRequest(config: Config, { timestamp, nonce }: RequestFacts): "new" | "seen" | "unsure" {
  const seen = seenIn(storeKey(config));
  const id = requestId(timestamp, nonce);
  if (seen.has(id)) return "seen";
  seen.add(id);
  return timestamp > Math.max(performance.timeOrigin, seen.completeSince) ? "new" : "unsure";
}

/** If the store does not answer, all of them: a repeat in the rollups is better than a loss. */
export function notStored(
  config: Config,
  delivery: Delivery,
  requests: RequestFacts[],
): Promise<RequestFacts[]> {
  return inBackground(async () => {
    const store = new TimedStore(delivery.store, config);
    await store.open();
    return notIn(store, requestRows.name, requests, (facts) => facts);
  }).catch(() => requests);
}
