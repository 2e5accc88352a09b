// The typed client. Its code loads with the first call of createClient.
import type { ClientOptions, ReqhouseClient } from "./client-types";
/** Reads what was recorded. It connects on first use and records nothing. It throws if the config is wrong. */
export function createClient(options: ClientOptions = {}): ReqhouseClient {
  const { openClient }: typeof import("./client") = require("./client");
  return openClient(options);
}
