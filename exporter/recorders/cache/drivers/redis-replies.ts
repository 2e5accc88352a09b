// Reads and hits, from what Redis answers to a command.
import type { Span } from "@opentelemetry/api";
import { CACHE_HITS, CACHE_READS } from "../../../tracing/attributes";

const ONE_VALUE = /^(?:GET|GETEX|GETDEL|HGET|LINDEX|ZSCORE|JSON\.GET)$/i;
const VALUE_PER_KEY = /^(?:MGET|HMGET|HGETEX|HGETDEL|ZMSCORE|JSON\.MGET)$/i;
const COLLECTION = /^(?:HGETALL|HKEYS|HVALS|SMEMBERS|LRANGE|Z(?:REV)?RANGE(?:BYSCORE|BYLEX)?)$/i;

function hasItems(reply: unknown): boolean {
  if (reply instanceof Map || reply instanceof Set) return reply.size > 0;
  return Array.isArray(reply) ? reply.length > 0 : Object.keys(reply ?? {}).length > 0;
}

/** Whether each key that the command read was there; nothing for a command that is no read. */
export function hitsOf(command: string, reply: unknown): boolean[] {
  if (reply instanceof Error) return [];
  if (ONE_VALUE.test(command)) return [reply != null];
  if (VALUE_PER_KEY.test(command) && Array.isArray(reply)) return reply.map((value) => value != null);
  return COLLECTION.test(command) ? [hasItems(reply)] : [];
}

export function noteHits(span: Span, hits: boolean[]): void {
  if (hits.length > 0)
    span.setAttributes({ [CACHE_READS]: hits.length, [CACHE_HITS]: hits.filter(Boolean).length });
}

/** In place of the standard statement, which holds keys and some values. */
export const commandOnly = (command: string): string => String(command);
