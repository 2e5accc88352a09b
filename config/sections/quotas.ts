import * as v from "valibot";
import { count, duration, list, routeSelector, section } from "../values";

const quota = {
  limit: v.optional(count),
  period: v.optional(duration),
};

/**
 * `limit` and `period`: store at most that many requests per endpoint and period.
 * `period` alone: keep rows for that long. `limit` alone: keep only the newest rows.
 * The first rule that matches an endpoint applies, else the default.
 */
export const quotaKeys = {
  quotas: v.optional(
    section({
      default: v.optional(section(quota)),
      rules: v.optional(list(section({ ...routeSelector, ...quota })), []),
    }),
  ),
};
