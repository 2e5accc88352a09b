import type { IncomingMessage, ServerResponse } from "node:http";
import type { Config } from "../../config/schema";

/** A handler that returns true for the requests it answers, or undefined if the config mounts no inspector. */
export function mountInspector(
  _config: Config,
): ((request: IncomingMessage, response: ServerResponse) => boolean) | undefined {
  return undefined;
}
