import type { Config } from "../../config/schema";
import type { EventRow, RequestRow } from "../../schema/tables";
import type { Facts, Visit } from "../runtime/facts";
import { cut, NO_TEXTS } from "../runtime/text";
import type { LabelMatch } from "./labels";
import { LIMITS, type Limiter } from "./limits";

export function eventRowsOf(facts: Facts, row: RequestRow, limit: Limiter): EventRow[] {
  const { timestamp, nonce, visitor, visitor_kind, service, environment, path, user_id, ip, is_bot } = row;
  return facts.events.map(({ name, props }, position) => ({
    ...{ timestamp, nonce, visitor, visitor_kind, position, service, environment, path, user_id, ip, is_bot },
    name: limit.text("events", name, LIMITS.name),
    props: limit.map("events", props),
  }));
}

export function visitOfRule({ visitors }: Config, row: RequestRow, { rule }: LabelMatch): Visit | undefined {
  if (rule.visit === undefined) return undefined;
  const { bots, failures } = visitors.counters;
  // A link check or a CORS preflight shows nobody the resource.
  const isProbe = rule.method === undefined && (row.method === "HEAD" || row.method === "OPTIONS");
  if (isProbe || (row.is_bot && !bots) || (row.status >= 400 && !failures)) return undefined;
  const resourceId = row.captures[0] ?? cut(row.path, LIMITS.value);
  if (resourceId === "") return undefined;
  return { resourceType: rule.visit, resourceId, fields: NO_TEXTS, timestamp: row.timestamp, sequence: 0 };
}
