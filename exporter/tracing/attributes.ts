import { SpanKind } from "@opentelemetry/api";
import type { SpanAttributes, SpanData } from "./span-data";

/** What our instrumentations add to the standard attributes. */
export const PARAMETERS = "reqhouse.db.parameters";
export const CACHE_READS = "reqhouse.cache.reads";
export const CACHE_HITS = "reqhouse.cache.hits";

/** "" for an attribute that is not set. Callers read it by its stable name, else by its older ones. */
export function textOf(value: unknown): string {
  return typeof value === "string" ? value : value === undefined || value === null ? "" : String(value);
}

/** The names that instrumentations of query builders and mappers use. */
const STANDARD_SYSTEM = new Map([
  ["pg", "postgresql"],
  ["postgres", "postgresql"],
  ["mysql2", "mysql"],
  ["mariadb", "mysql"],
  ["mongoose", "mongodb"],
]);

/** The database product of a span, or "". */
export function systemOf(attributes: SpanAttributes): string {
  const name = textOf(attributes["db.system.name"] ?? attributes["db.system"]);
  const system = STANDARD_SYSTEM.get(name) ?? name;
  return system || (statementOf(attributes) === undefined ? "" : "other_sql");
}

export function isCache(system: string): boolean {
  return system === "redis" || system === "valkey" || system === "memcached";
}

export function statementOf(attributes: SpanAttributes): string | undefined {
  return (attributes["db.query.text"] ?? attributes["db.statement"])?.toString();
}

export function operationOf(attributes: SpanAttributes): string {
  return textOf(attributes["db.operation.name"] ?? attributes["db.operation"]);
}

export function methodOf(attributes: SpanAttributes): string {
  return textOf(
    attributes["http.request.method_original"] ??
      attributes["http.request.method"] ??
      attributes["http.method"],
  );
}

export function statusOf(attributes: SpanAttributes): string {
  return textOf(attributes["http.response.status_code"] ?? attributes["http.status_code"]);
}

export function userAgentOf(attributes: SpanAttributes): string {
  return textOf(attributes["user_agent.original"] ?? attributes["http.user_agent"]);
}

/** A server's address as it stands in a URL. */
export function hostOf(attributes: SpanAttributes, oldName: string): string {
  const address = textOf(attributes["server.address"] ?? attributes[oldName]);
  return address.includes(":") && !address.startsWith("[") ? `[${address}]` : address;
}

export function isRequestSpan({ kind, attributes }: SpanData): boolean {
  return kind === SpanKind.SERVER && methodOf(attributes) !== "";
}
