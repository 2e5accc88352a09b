import type { Attributes } from "@opentelemetry/api";

/** What our instrumentations add to the standard attributes. */
export const PARAMETERS = "reqhouse.db.parameters";
export const CACHE_READS = "reqhouse.cache.reads";
export const CACHE_HITS = "reqhouse.cache.hits";

/** An attribute by its stable name, else by its older ones; "" if there is none. */
export function textOf(attributes: Attributes, ...names: string[]): string {
  for (const name of names) if (attributes[name] != null) return String(attributes[name]);
  return "";
}

/** The database product of a span, or "". */
export function systemOf(attributes: Attributes): string {
  const system = textOf(attributes, "db.system.name", "db.system");
  return system || (statementOf(attributes) === undefined ? "" : "other_sql");
}

export function statementOf(attributes: Attributes): string | undefined {
  return (attributes["db.query.text"] ?? attributes["db.statement"])?.toString();
}
