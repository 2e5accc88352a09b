// Keeps out a span that is exported again. Its row would replace the first, but the rollups would count both.
import type { Config } from "../../../config/schema";
import { notIn } from "../../../schema/store/replay";
import { Store } from "../../../schema/store/store";
import { TimedStore } from "../../../schema/store/timed-store";
import { requestRows } from "../../../schema/tables";
import { inBackground } from "../../runtime/background";
import type { Facts } from "../../runtime/facts";
import { memoize } from "../../runtime/memo";
import { RecentRequests } from "./recent-requests";

/** Configs that give the same text write to the same tables. */
export function storeKey({ clickhouseUrl, dir }: Config): string {
  return clickhouseUrl ? `${clickhouseUrl.origin}/${clickhouseUrl.database}` : dir;
}

/** Exporters that write to one store share what they have seen. */
const seenIn = memoize(() => new RecentRequests(), 8);

/** "unsure" where the request is older than our memory: another process may have stored it. */
export function noteRequest(store: string, facts: Facts): "new" | "seen" | "unsure" {
  const seen = seenIn(store);
  if (!seen.add(facts)) return "seen";
  return facts.timestamp > seen.completeSince ? "new" : "unsure";
}

/** If the store does not answer, all of them: a repeat in the rollups is better than a loss. */
export function notStored(config: Config, requests: Facts[]): Promise<Facts[]> {
  return inBackground(async () => {
    const store = new Store(config);
    const timed = new TimedStore(store, config);
    try {
      await timed.open();
      return await notIn(timed, requestRows.name, requests, (facts) => facts);
    } finally {
      store.close().catch(() => undefined);
    }
  }).catch(() => requests);
}
