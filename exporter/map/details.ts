import type { EntryRow, PayloadRow, RequestRow } from "../../schema/tables";
import type { Facts } from "../runtime/facts";
import { LIMITS, type Limiter } from "./limits";

const MESSAGE_LIMIT = 65_536;

export function entryRowsOf(
  facts: Facts,
  request: Pick<RequestRow, "method" | "endpoint">,
  limit: Limiter,
): EntryRow[] {
  return facts.entries.map((entry, index) => ({
    timestamp: facts.timestamp,
    nonce: facts.nonce,
    position: facts.storedEntries + index,
    service: facts.identity.service,
    environment: facts.identity.environment,
    release: facts.identity.release,
    method: request.method,
    endpoint: request.endpoint,
    kind: entry.kind,
    name: limit.text(entry.kind, entry.name, LIMITS.target),
    message: limit.text(entry.kind, entry.message, MESSAGE_LIMIT),
    offset_us: entry.offsetMs * 1000,
    duration_us: entry.durationMs * 1000,
    count: entry.count,
    flags: entry.flags,
    data: limit.map(entry.kind, entry.data, MESSAGE_LIMIT),
    tags: limit.map(entry.kind, entry.tags),
    keep_seconds: Math.ceil(entry.keepMs / 1000),
  }));
}

export function payloadRowOf({ payload }: Facts, request: RequestRow): PayloadRow | undefined {
  const { timestamp, nonce, service, method, endpoint } = request;
  return payload && { timestamp, nonce, service, method, endpoint, ...payload };
}
