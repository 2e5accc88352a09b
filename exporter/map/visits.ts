// From visits to rows: who each one is by, and whether that visitor counts.
import { isIP } from "node:net";
import type { Config } from "../../config/schema";
import type { VisitRow } from "../../schema/tables";
import { VISITOR_TYPE, visitorDigest } from "../../schema/visit-terms";
import type { RequestFacts, Visit } from "../runtime/facts";
import { LIMITS, limitMap, limitText } from "./limits";
import { keptAddress, type VisitorIdentity } from "./visitor";

/** A visit with a time of its own, since a reset may fall between the start of its request and it. */
export interface TimedVisit extends Visit {
  timestamp: number;
  /** Above 0, and growing within a process. */
  sequence: number;
}

type By = VisitorIdentity & Pick<VisitRow, "by_type" | "by_id">;

function namedVisitor(config: Config, { type, id }: NonNullable<Visit["by"]>): By {
  if (type !== VISITOR_TYPE.address || !isIP(id))
    return { by_type: type, by_id: id, visitor: "", visitor_kind: "none", ip: "" };
  const by_id = config.visitors.ip === "whole" ? id : "";
  return {
    by_type: type,
    by_id,
    visitor: visitorDigest(id),
    visitor_kind: "address",
    ip: keptAddress(config, id),
  };
}

function currentVisitor(facts: RequestFacts, { visitor, visitor_kind, ip }: VisitorIdentity): By {
  const by_id = limitText(facts, "user_id", facts.userId, LIMITS.name);
  return { by_type: by_id ? VISITOR_TYPE.user : VISITOR_TYPE.anonymous, by_id, visitor, visitor_kind, ip };
}

function isCounted({ visitors }: Config, { by_type, by_id, visitor_kind }: By): boolean {
  const { visitorTypes, addresses } = visitors.counters;
  const isBareAddress = by_type === VISITOR_TYPE.address || (by_id === "" && visitor_kind !== "token");
  if (isBareAddress && addresses !== undefined) return addresses;
  return visitorTypes?.includes(by_type) ?? true;
}

/** `sender` is who sent the request. */
export function visitRowsOf(
  config: Config,
  facts: RequestFacts,
  visits: readonly (Visit & Partial<TimedVisit>)[],
  sender: VisitorIdentity,
): VisitRow[] {
  return visits.flatMap((visit, index) => {
    const by = visit.by ? namedVisitor(config, visit.by) : currentVisitor(facts, sender);
    if (!isCounted(config, by)) return [];
    return {
      timestamp: visit.timestamp ?? facts.timestamp,
      nonce: facts.nonce,
      position: visit.sequence ?? index,
      service: facts.identity.service,
      environment: facts.identity.environment,
      resource_type: visit.resourceType,
      resource_id: visit.resourceId,
      fields: limitMap(facts, "visits", visit.fields),
      ...by,
    };
  });
}
