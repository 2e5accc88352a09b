// From a database span to the query it stands for, or to nothing if the config leaves it out.
import type { RecorderConfig } from "../../../config/sections/span-recorders";
import { memoize } from "../../runtime/memo";
import { statementOf } from "../../tracing/attributes";
import type { ChildSpan } from "../child-span";
import { STATEMENT_LIMIT } from "./fingerprint/sql";
import {
  fingerprintDocument,
  fingerprintText,
  isDocumentQuery,
  isSchemaStatement,
  summaryOf,
} from "./fingerprint/statement";

const CACHED_STATEMENTS = 500;
const CACHED_LENGTH = 4096;
const EMPTY = "(empty)";

function hasString(statement: string, system: string): boolean {
  return statement.includes("'") || statement.includes(system === "postgresql" ? "$$" : '"');
}

/** Gives the fingerprint, or false. */
export type QueryReader = (span: ChildSpan, system: string) => string | false;

export function queryReader(options: RecorderConfig<"queries">): QueryReader {
  const filtered = (fingerprint: string, statement: string): string | false => {
    if (fingerprint === "") return options.includeEmpty && EMPTY;
    if (!options.includeSchema && isSchemaStatement(fingerprint)) return false;
    const head = statement.slice(0, STATEMENT_LIMIT);
    return !options.ignore.some((filter) => filter.test(fingerprint) || filter.test(head)) && fingerprint;
  };
  const readText = (statement: string, system: string): string | false =>
    filtered(fingerprintText(statement, system), statement);
  const cacheOf = memoize(
    (system) => memoize((statement) => readText(statement, system), CACHED_STATEMENTS),
    16,
  );

  return ({ name, attributes }, system) => {
    const statement = statementOf(attributes);
    if (statement === undefined) return readText(summaryOf(attributes) || name, system);
    if (isDocumentQuery(system, statement)) return filtered(fingerprintDocument(statement, attributes), "");
    // A statement with a string in it seldom comes again, and the cache must not keep the string.
    const isReusable = statement.length <= CACHED_LENGTH && !hasString(statement, system);
    return isReusable ? cacheOf(system)(statement) : readText(statement, system);
  };
}
