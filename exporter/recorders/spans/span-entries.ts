// A span that is no query, cache command or call becomes an entry of its own kind.
import type { TextMap } from "../../runtime/facts";
import { emptyTextMap } from "../../runtime/text";
import { isCache, statementOf, systemOf } from "../../tracing/attributes";
import type { SpanAttributes } from "../../tracing/span-data";
import { type ChildSpan, outcomeFlags } from "../child-span";
import type { RecorderEntry } from "../entry-recorder";
import { fingerprintDocument, fingerprintText, isDocumentQuery } from "../queries/fingerprint/statement";

const STATEMENT_OR_VALUES = /^(?:db\.statement$|db\.query\.(?:text$|parameter\.)|reqhouse\.)/;

/** The attributes without what a statement was given. */
export function withoutValues(attributes: SpanAttributes): SpanAttributes {
  const kept = Object.fromEntries(
    Object.entries(attributes).filter(([name]) => !STATEMENT_OR_VALUES.test(name)),
  );
  const statement = statementOf(attributes);
  if (statement === undefined) return kept;
  const system = systemOf(attributes);
  // A cache's command has no quotes to tell its values by.
  if (isCache(system)) return { ...kept, "db.query.text": /^\w*/.exec(statement)?.[0] };
  const fingerprint = isDocumentQuery(system, statement)
    ? fingerprintDocument(statement, attributes)
    : fingerprintText(statement, system);
  return { ...kept, "db.query.text": fingerprint };
}

export function attributeTexts(attributes: SpanAttributes): TextMap {
  const texts = emptyTextMap();
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) texts[name] = typeof value === "string" ? value : JSON.stringify(value);
  return texts;
}

/** Its events and status message are left out: a database's error quotes the values of its statement. */
export function spanEntry(span: ChildSpan, scope: string | undefined): RecorderEntry {
  const data = attributeTexts(withoutValues({ "otel.scope.name": scope, ...span.attributes }));
  return { name: span.name, durationMs: span.durationMs, flags: outcomeFlags(span), data };
}
