// The typed client, whose code loads with the first call. Bundles made with other releases load this file by its path.
import type { ClientOptions, ReqhouseClient } from "./client-types";
/** Reads what was recorded. It connects on first use and records nothing. It throws if the config is wrong. */
export function createClient(options: ClientOptions = {}): ReqhouseClient {
  const { openClient }: typeof import("./client") = require("./client");
  return openClient(options);
}
