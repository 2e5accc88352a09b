import type { Config } from "../../config/schema";
import type { EventRow, RequestRow } from "../../schema/tables";
import type { RequestFacts, Visit } from "../runtime/facts";
import type { RequestEvent } from "../runtime/rows";
import { cut, NO_TEXTS } from "../runtime/text";
import type { LabelMatch } from "./labels";
import { LIMITS, limitMap, limitText } from "./limits";
import { visitRowsOf } from "./visits";

function eventRowsOf(facts: RequestFacts, row: RequestRow): EventRow[] {
  const { timestamp, nonce, visitor, visitor_kind, service, environment, path, user_id, ip, is_bot } = row;
  const ofRequest = {
    timestamp,
    nonce,
    visitor,
    visitor_kind,
    service,
    environment,
    path,
    user_id,
    ip,
    is_bot,
  };
  return facts.events.map(({ name, props }, position) => ({
    ...ofRequest,
    position,
    name: limitText(facts, "events", name, LIMITS.name),
    props: limitMap(facts, "events", props),
  }));
}

function visitOfRule({ visitors }: Config, row: RequestRow, { rule }: LabelMatch): Visit | undefined {
  if (rule.visit === undefined) return undefined;
  const { bots, failures } = visitors.counters;
  // A link check or a CORS preflight shows nobody the resource.
  const isProbe = rule.method === undefined && (row.method === "HEAD" || row.method === "OPTIONS");
  if (isProbe || (row.is_bot && !bots) || (row.status >= 400 && !failures)) return undefined;
  const resourceId = row.captures[0] ?? cut(row.path, LIMITS.value);
  return resourceId === "" ? undefined : { resourceType: rule.visit, resourceId, fields: NO_TEXTS };
}

/** Adds the rows of tracked events and visits. `row` is mapped even where the request itself is ignored. */
export function activityMapper(
  config: Config,
): (event: RequestEvent, facts: RequestFacts, row: RequestRow, label: LabelMatch | undefined) => void {
  return (event, facts, row, label) => {
    if (facts.events.length > 0) event.events = eventRowsOf(facts, row);
    const byRule = event.request && label && visitOfRule(config, row, label);
    const visits = byRule ? [byRule, ...facts.visits] : facts.visits;
    if (visits.length > 0) event.visits = visitRowsOf(config, facts, visits, row);
  };
}
