import type { IncomingMessage, ServerResponse } from "node:http";
import { UsageError } from "../../config/errors";
import type { Config } from "../../config/schema";

/**
 * A handler that returns true for the requests it answers, or undefined if the config mounts no inspector.
 * Throws if the mount would be open to everyone.
 */
export function mountInspector(
  config: Config,
  report: (error: unknown) => void,
): ((request: IncomingMessage, response: ServerResponse) => boolean) | undefined {
  const base = config.inspector.path;
  if (base === undefined) return undefined;
  const { AUTH_VARIABLE, chooseAuth }: typeof import("./access") = require("./access");
  const { createInspector }: typeof import("./inspector") = require("./inspector");
  const auth = chooseAuth(config);
  if (auth === undefined) {
    throw new UsageError(
      `the inspector is not served at ${base}: it needs "inspector.auth" or ${AUTH_VARIABLE} (recording goes on)`,
    );
  }
  const inspector = createInspector(config, { base, auth, checksHost: false, report });
  return (request, response) => {
    const { url = "" } = request;
    if (!url.startsWith(base) || !"/?".includes(url.charAt(base.length))) return false;
    inspector.answer(request, response);
    return true;
  };
}
