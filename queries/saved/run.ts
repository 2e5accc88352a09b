import { describeError, errorCode, UsageError } from "../../config/errors";
import type { Store } from "../../schema/store/store";
import { type QueryResult, type Row, readRows } from "../reader";
import type { SavedQuery } from "./catalog";
import { bindParameters, type QueryInput } from "./parameters";

/** How a query refuses parameters that have the right types and still make no sense. */
const RAISED_BY_THROW_IF = "395";

/** Rejects with a UsageError if the input does not fit the query. */
export async function runSavedQuery<Shape = Row>(
  store: Store,
  query: SavedQuery,
  input: QueryInput,
): Promise<QueryResult<Shape>> {
  const bound = bindParameters(query, input);
  try {
    return await readRows<Shape>(store, query.sql, bound);
  } catch (error) {
    if (errorCode((error as Error).cause) !== RAISED_BY_THROW_IF) throw error;
    const [reason = ""] = describeError(error).split(/: (?:while executing|In scope)/);
    throw new UsageError(reason, { cause: error });
  }
}
