/** The caller asked for something that cannot be meant. The CLI exits 2 on it. */
export class UsageError extends Error {
  override name = "UsageError";
}

/** One line about any thrown value, without the password of a URL that it may quote. */
export function describeError(error: unknown): string {
  const first: unknown = error instanceof AggregateError ? (error.errors[0] ?? error) : error;
  const text = first instanceof Error ? first.message || first.name : String(first);
  return text
    .replace(/(\b[a-z][a-z+]*:\/\/[^\s:/@]*):\S*@/gi, "$1:***@")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
}

/** The `code` of a system or ClickHouse error, or `""`. */
export function errorCode(error: unknown): string {
  return error instanceof Object && "code" in error ? String(error.code) : "";
}
