import { Agent as HttpAgent } from "node:http";
import { Agent as HttpsAgent } from "node:https";
import type { Socket } from "node:net";
import { type ClickHouseClient, ClickHouseLogLevel, createClient } from "@clickhouse/client";
import { clock } from "../../config/clock";
import { whileReplaced } from "../../config/replaced";
import type { ServerAddress } from "../../config/sections/store";
import { withRealRequest } from "./real-http";

const REQUEST_TIMEOUT_MS = 300_000;
/** Below the 3 s after which older servers close an idle connection. */
const IDLE_SOCKET_TIMEOUT_MS = 2500;

/** An agent whose sockets never keep the process alive, so a hanging server cannot delay an app's exit. */
function backgroundAgent(origin: string): HttpAgent {
  const options = { keepAlive: true, timeout: IDLE_SOCKET_TIMEOUT_MS };
  const agent: HttpAgent = origin.startsWith("https:") ? new HttpsAgent(options) : new HttpAgent(options);
  const { createConnection, reuseSocket } = agent;
  agent.createConnection = (...args) => (createConnection.apply(agent, args) as Socket).unref();
  agent.reuseSocket = (socket, request) => {
    reuseSocket.call(agent, socket, request);
    (socket as Socket).unref();
  };
  return agent;
}

export function createServerClient(address: ServerAddress): ClickHouseClient {
  const options = {
    url: address.origin,
    username: address.username,
    password: address.password,
    database: address.database,
    application: "reqhouse",
    request_timeout: REQUEST_TIMEOUT_MS,
    http_agent: backgroundAgent(address.origin),
    keep_alive: { enabled: true, idle_socket_ttl: 0 },
    log: { level: ClickHouseLogLevel.OFF },
  };
  const client = withRealRequest(() => createClient(options));
  // Each call begins by waiting on the global setTimeout, which may be a fake that never fires.
  for (const name of ["query", "command", "exec", "insert"] as const) {
    const call = client[name].bind(client) as (params: unknown) => unknown;
    Reflect.set(client, name, (params: unknown) =>
      whileReplaced(globalThis, "setTimeout", clock.setTimeout, () => call(params)),
    );
  }
  return client;
}
