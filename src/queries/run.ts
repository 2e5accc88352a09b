import type { Store } from "../schema/store";
import type { SavedQuery } from "./catalog";
import { bindParameters, type QueryInput } from "./parameters";
import { type QueryResult, type Row, readRows } from "./reader";

/** Rejects with a UsageError if the input does not fit the query. */
export async function runSavedQuery<Shape = Row>(
  store: Store,
  query: SavedQuery,
  input: QueryInput,
  timeoutSeconds?: number,
): Promise<QueryResult<Shape>> {
  return readRows<Shape>(store, query.sql, { ...bindParameters(query, input), timeoutSeconds });
}
