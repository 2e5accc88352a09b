import { type RouteSelector, routeMatcher } from "./route-selector";
import type { Config } from "./schema";

export interface Quota extends RouteSelector {
  limit?: number | undefined;
  period?: number | undefined;
}

export function allQuotas(quotas: Config["quotas"]): Quota[] {
  return [...(quotas?.rules ?? []), ...(quotas?.default ? [quotas.default] : [])];
}

/** The first rule that matches an endpoint applies, else the default. */
export function quotaFinder(quotas: Config["quotas"]): (method: string, endpoint: string) => Quota {
  const rules = (quotas?.rules ?? []).map((rule) => ({ rule, matches: routeMatcher(rule) }));
  const otherwise = quotas?.default ?? {};
  return (method, endpoint) => rules.find(({ matches }) => matches(method, endpoint))?.rule ?? otherwise;
}
