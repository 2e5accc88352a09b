import type { EntryRow, PayloadRow, RequestRow } from "../../schema/tables";
import type { RequestFacts } from "../runtime/facts";
import { LIMITS, limitMap, limitText } from "./limits";

const MESSAGE_LIMIT = 65_536;

export function entryRowsOf(facts: RequestFacts, request: RequestRow): EntryRow[] {
  return facts.entries.map((entry, position) => ({
    timestamp: request.timestamp,
    nonce: request.nonce,
    position,
    service: request.service,
    environment: request.environment,
    release: request.release,
    method: request.method,
    endpoint: request.endpoint,
    kind: entry.kind,
    name: limitText(facts, entry.kind, entry.name, LIMITS.target),
    message: limitText(facts, entry.kind, entry.message, MESSAGE_LIMIT),
    offset_us: entry.offsetMs * 1000,
    duration_us: entry.durationMs * 1000,
    count: entry.count,
    flags: entry.flags,
    data: limitMap(facts, entry.kind, entry.data, MESSAGE_LIMIT),
    tags: limitMap(facts, entry.kind, entry.tags),
    keep_seconds: Math.ceil(entry.keepMs / 1000),
  }));
}

export function payloadRowOf({ payload }: RequestFacts, request: RequestRow): PayloadRow | undefined {
  const { timestamp, nonce, service, method, endpoint } = request;
  return payload && { timestamp, nonce, service, method, endpoint, ...payload };
}
