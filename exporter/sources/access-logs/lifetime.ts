import { routeMatcher } from "../../../config/route-selector";
import { lifetimes } from "../../../schema/retention/expiry";
import { applyRetention, storedRetention } from "../../../schema/store/retention";
import type { Store } from "../../../schema/store/store";
import type { RequestRow } from "../../../schema/tables";

export interface Lifetime {
  /** How long the service's requests are now kept, where no endpoint rule says otherwise. */
  storedMs: number;
  isTooOld(row: Pick<RequestRow, "timestamp" | "method" | "endpoint">): boolean;
}

/**
 * Settles which lines are worth storing. `askedMs` comes from the command line and `configuredMs` from the config.
 * Either can lengthen the stored retention, and neither shortens it.
 */
export async function settleLifetime(
  store: Store,
  service: string,
  askedMs: number | undefined,
  configuredMs: number | undefined,
): Promise<Lifetime> {
  const stored = (await storedRetention(store)).get(service) ?? {};
  const beforeMs = lifetimes(stored).requests;
  const keepMs = askedMs ?? (Math.max(stored.requests ?? 0, configuredMs ?? 0) || beforeMs);
  if (keepMs > beforeMs) await applyRetention(store, service, { requests: keepMs });
  const rules = (stored.endpoints ?? []).map((rule) => ({ selects: routeMatcher(rule), keep: rule.keep }));
  const now = Date.now();
  return {
    storedMs: Math.max(keepMs, beforeMs),
    isTooOld: ({ timestamp, method, endpoint }) =>
      timestamp + (rules.find(({ selects }) => selects(method, endpoint))?.keep ?? keepMs) <= now,
  };
}
