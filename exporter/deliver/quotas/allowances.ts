import { clock } from "../../../config/clock";
import { type Quota, quotaFinder } from "../../../config/quota-rules";
import type { Config } from "../../../config/schema";
import type { RequestRow } from "../../../schema/tables";

/** What one endpoint may store in one period. */
export interface Allowance {
  key: string;
  limit: number;
  /** By all processes, as far as this one knows. */
  used: number;
  /** Taken while Redis was out of reach, and not yet added to its count. */
  untold: number;
  forgetAt: number;
}

/** A request that took longer is charged to a later period, so that old counts can be forgotten. */
const LATE_MS = 60_000;

export function isRateQuota(quota: Quota): quota is { limit: number; period: number } {
  return quota.limit !== undefined && quota.period !== undefined;
}

/** Gives the allowance that a request is charged to, if it has one. Periods are counted from the epoch. */
export function allowanceFinder(quotas: Config["quotas"]): (request: RequestRow) => Allowance | undefined {
  const quotaOf = quotaFinder(quotas);
  const allowances = new Map<string, Allowance>();
  let sweepAt = 0;
  return ({ service, environment, method, endpoint, timestamp }) => {
    const quota = quotaOf(method, endpoint);
    if (!isRateQuota(quota)) return undefined;
    const now = clock.now();
    if (now >= sweepAt) {
      sweepAt = now + LATE_MS;
      for (const [key, { forgetAt }] of allowances) if (forgetAt < now) allowances.delete(key);
    }
    const { limit, period } = quota;
    const index = Math.floor(Math.max(timestamp, now - LATE_MS) / period);
    const key = `${service}:${environment}:${period}:${index}:${method} ${endpoint}`;
    let allowance = allowances.get(key);
    if (!allowance) {
      allowance = { key, limit, used: 0, untold: 0, forgetAt: (index + 1) * period + LATE_MS };
      allowances.set(key, allowance);
    }
    return allowance;
  };
}
