import { LIMITS } from "../../../map/limits";
import { dialectOf } from "../../../map/sql-tokens";
import { cut } from "../../../runtime/text";
import { operationOf, textOf } from "../../../tracing/attributes";
import type { SpanAttributes } from "../../../tracing/span-data";
import { commandBody, shapeOf } from "./document";
import { fingerprintSql, STATEMENT_LIMIT } from "./sql";

const CHANGES_SCHEMA = /^(?:create|alter|drop|rename|comment on)\b/i;
const READS_SCHEMA =
  /^(?:describe|desc|pragma|show (?:full )?(?:tables|columns|fields|create|index|indexes|keys))\b|\b(?:from|join) ["`]?(?:information_schema|pg_catalog|sqlite_master|sqlite_schema)\b/i;
const MONGODB_SCHEMA =
  /^(?:(?:create|drop|list)(?:Indexes|Collections|Databases?)|collMod|renameCollection)\b/;

export function isSchemaStatement(fingerprint: string): boolean {
  return (
    CHANGES_SCHEMA.test(fingerprint) || READS_SCHEMA.test(fingerprint) || MONGODB_SCHEMA.test(fingerprint)
  );
}

export function isDocumentQuery(system: string, statement: string): boolean {
  return system === "mongodb" || statement.startsWith("{");
}

/** Such as "find users": all that some spans say of their query. */
export function summaryOf(attributes: SpanAttributes): string {
  const target = textOf(
    attributes["db.collection.name"] ?? attributes["db.mongodb.collection"] ?? attributes["db.sql.table"],
  );
  return `${operationOf(attributes)} ${target}`.trim();
}

export function fingerprintDocument(statement: string, attributes: SpanAttributes): string {
  let shape = "";
  try {
    shape = shapeOf(commandBody(JSON.parse(statement.slice(0, STATEMENT_LIMIT)), operationOf(attributes)));
  } catch {
    // Cut short, or not JSON: we cannot tell its keys from its values.
  }
  return cut(`${summaryOf(attributes)} ${shape}`.trim(), LIMITS.target);
}

export function fingerprintText(statement: string, system: string): string {
  return fingerprintSql(statement, dialectOf(system));
}
