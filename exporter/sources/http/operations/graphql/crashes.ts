// Tells a resolver's crash from an error that it meant for the client.
import { readProperty } from "../../../../runtime/to-text";
import type { UnitOfWork } from "../../../../runtime/unit-of-work";

/** How graphql says that a resolver's result does not fit the schema. */
const WRONG_RESULT =
  /^(?:(?:\w+|Enum "\w+") cannot represent|Expected Iterable|Expected value of type|Abstract type|Runtime Object type)/;

function isGraphqlError(error: unknown): boolean {
  return readProperty(error, Symbol.toStringTag) === "GraphQLError";
}

function isMeantForClient(error: unknown): boolean {
  const extensions = readProperty(error, "extensions");
  const code = readProperty(extensions, "code");
  const ownStatus = readProperty(readProperty(extensions, "http"), "status");
  if (code === "INTERNAL_SERVER_ERROR" || Number(ownStatus) >= 500) return false;
  if (code !== undefined) return true;
  if (isGraphqlError(error)) return !WRONG_RESULT.test(String(readProperty(error, "message")));
  // As http-errors, NestJS and Boom write it. An HTTP client's error has a status too, but that is another server's.
  const status = Number(
    readProperty(error, "status") ?? readProperty(readProperty(error, "output"), "statusCode"),
  );
  const isOwn = ["expose", "getStatus", "isBoom"].some((mark) => readProperty(error, mark));
  return isOwn && status < 500;
}

/** Takes an error as a result lists it, and says whether it was a crash. One without a path is about the request. */
export function noteIfCrash(unit: UnitOfWork, located: unknown): boolean {
  if (!Array.isArray(readProperty(located, "path"))) return false;
  const error = readProperty(located, "originalError") ?? located;
  if (isMeantForClient(error)) return false;
  const isWrapped = readProperty(error, "name") === "NonErrorThrown";
  unit.noteThrown(isWrapped ? readProperty(error, "thrownValue") : error, true);
  return true;
}

/** The same for what was thrown outside any resolver, as by the function that makes the context. */
export function noteIfServerCrash(unit: UnitOfWork, error: unknown): boolean {
  if (isGraphqlError(error) || isMeantForClient(error)) return false;
  unit.noteThrown(error, true);
  return true;
}
