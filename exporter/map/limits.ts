// We only observe, so an oversized value is cut and marked, never refused. docs/schema.md lists the limits.
import type { RequestRow } from "../../schema/tables";
import type { RequestFacts, TextMap } from "../runtime/facts";
import { cut, emptyTextMap, NO_TEXTS } from "../runtime/text";

export const LIMITS = { target: 4096, userAgent: 512, name: 256, value: 1024, mapEntries: 64 } as const;

export function limitText(facts: RequestFacts, column: string, text: string, limit: number): string {
  if (text.length <= limit) return text;
  facts.markTruncated(column);
  return cut(text, limit);
}

export function limitMap(
  facts: RequestFacts,
  column: string,
  map: Readonly<TextMap>,
  valueLimit: number = LIMITS.value,
): Readonly<TextMap> {
  if (map === NO_TEXTS) return map;
  const keys = Object.keys(map);
  const fits = (key: string): boolean => key.length <= LIMITS.name && (map[key] ?? "").length <= valueLimit;
  if (keys.length <= LIMITS.mapEntries && keys.every(fits)) return map;
  facts.markTruncated(column);
  const limited = emptyTextMap();
  for (const key of keys.slice(0, LIMITS.mapEntries))
    limited[cut(key, LIMITS.name)] = cut(map[key] ?? "", valueLimit);
  return limited;
}

export function limitRequest(facts: RequestFacts, row: RequestRow): void {
  row.method = limitText(facts, "method", row.method, LIMITS.name);
  row.path = limitText(facts, "path", row.path, LIMITS.target);
  row.query = limitText(facts, "query", row.query, LIMITS.target);
  row.referrer = limitText(facts, "referrer", row.referrer, LIMITS.target);
  row.endpoint = limitText(facts, "endpoint", row.endpoint, LIMITS.value);
  row.user_agent = limitText(facts, "user_agent", row.user_agent, LIMITS.userAgent);
  row.user_id = limitText(facts, "user_id", row.user_id, LIMITS.name);
  row.accept_language = limitText(facts, "accept_language", row.accept_language, LIMITS.name);
  row.accept_encoding = limitText(facts, "accept_encoding", row.accept_encoding, LIMITS.name);
  row.exception_type = limitText(facts, "exception_type", row.exception_type, LIMITS.name);
  if (row.captures.length > 0)
    row.captures = row.captures.map((capture) => limitText(facts, "captures", capture, LIMITS.value));
  row.params = limitMap(facts, "params", row.params);
  row.cookies = limitMap(facts, "cookies", row.cookies);
  row.traits = limitMap(facts, "traits", row.traits);
  row.tags = limitMap(facts, "tags", row.tags);
}
