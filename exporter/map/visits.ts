// From visits to rows: who each one is by, and whether that visitor counts.
import { isIP } from "node:net";
import type { Config } from "../../config/schema";
import type { VisitRow } from "../../schema/tables";
import { VISITOR_TYPE, visitorDigest } from "../../schema/visit-terms";
import type { Facts, Visit } from "../runtime/facts";
import { LIMITS, type Limiter } from "./limits";
import { keptAddress, type VisitorIdentity } from "./visitor";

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

function currentVisitor(facts: Facts, { visitor, visitor_kind, ip }: VisitorIdentity, limit: Limiter): By {
  const by_id = limit.text("user_id", facts.userId, LIMITS.name);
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
  facts: Facts,
  visits: readonly Visit[],
  sender: VisitorIdentity,
  limit: Limiter,
): VisitRow[] {
  return visits.flatMap((visit) => {
    const by = visit.by ? namedVisitor(config, visit.by) : currentVisitor(facts, sender, limit);
    if (!isCounted(config, by)) return [];
    return {
      timestamp: visit.timestamp,
      nonce: facts.nonce,
      position: visit.sequence,
      service: facts.identity.service,
      environment: facts.identity.environment,
      resource_type: visit.resourceType,
      resource_id: visit.resourceId,
      fields: limit.map("visits", visit.fields),
      ...by,
    };
  });
}
