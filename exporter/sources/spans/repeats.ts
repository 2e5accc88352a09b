// Keeps out a span that is exported again. Its row would replace the first, but the rollups would count both.
import type { Config } from "../../../config/schema";
import { TimedStore } from "../../../schema/store/timed-store";
import { requestRows } from "../../../schema/tables";
import type { Delivery } from "../../deliver/delivery";
import { notIn } from "../../deliver/send/replay";
import { inBackground } from "../../runtime/background";
import type { RequestFacts } from "../../runtime/facts";
import { memoize } from "../../runtime/memo";
import { RecentRequests } from "./recent-requests";

/** Configs that give the same text write to the same tables. */
export function storeKey({ clickhouseUrl, dir }: Config): string {
  return clickhouseUrl ? `${clickhouseUrl.origin}/${clickhouseUrl.database}` : dir;
}

/** Exporters that write to one store share what they have seen. */
const seenIn = memoize(() => new RecentRequests(), 8);

/** "unsure" where the request is older than our memory: another process may have stored it. */
export function noteRequest(store: string, facts: RequestFacts): "new" | "seen" | "unsure" {
  const seen = seenIn(store);
  if (!seen.add(facts)) return "seen";
  return facts.timestamp > seen.completeSince ? "new" : "unsure";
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
