import type { Attributes } from "@opentelemetry/api";

/** What our instrumentations add to the standard attributes. */
export const PARAMETERS = "reqhouse.db.parameters";
export const CACHE_READS = "reqhouse.cache.reads";
export const CACHE_HITS = "reqhouse.cache.hits";

/** An attribute by its stable name, else by its older ones; "" if there is none. */
export function textOf(attributes: Attributes, name: string, older?: string, oldest?: string): string {
  const value = attributes[name] ?? (older && attributes[older]) ?? (oldest && attributes[oldest]);
  return typeof value === "string" ? value : String(value ?? "");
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
export function systemOf(attributes: Attributes): string {
  const name = textOf(attributes, "db.system.name", "db.system");
  const system = STANDARD_SYSTEM.get(name) ?? name;
  return system || (statementOf(attributes) === undefined ? "" : "other_sql");
}

export function statementOf(attributes: Attributes): string | undefined {
  return (attributes["db.query.text"] ?? attributes["db.statement"])?.toString();
}

export function operationOf(attributes: Attributes): string {
  return textOf(attributes, "db.operation.name", "db.operation");
}

export function methodOf(attributes: Attributes): string {
  return textOf(attributes, "http.request.method_original", "http.request.method", "http.method");
}

export function statusOf(attributes: Attributes): string {
  return textOf(attributes, "http.response.status_code", "http.status_code");
}

export function userAgentOf(attributes: Attributes): string {
  return textOf(attributes, "user_agent.original", "http.user_agent");
}

/** A server's address as it stands in a URL. */
export function hostOf(attributes: Attributes, oldName: string): string {
  const address = textOf(attributes, "server.address", oldName);
  return address.includes(":") && !address.startsWith("[") ? `[${address}]` : address;
}
