import { once } from "node:events";
import { createServer } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { describeError, errorCode, UsageError } from "../../config/errors";
import type { Config } from "../../config/schema";
import { AUTH_VARIABLE, chooseAuth, isLoopback } from "./access";
import { createInspector } from "./inspector";

export const DEFAULT_PORT = 4680;
export const DEFAULT_HOST = "127.0.0.1";

export interface ServeOptions {
  /** 0 takes any free one. */
  port?: number | undefined;
  host?: string | undefined;
  /** `"user:password"`, in place of the configured access. */
  auth?: string | undefined;
}

interface ServedInspector {
  url: string;
  close(): Promise<void>;
}

function report(error: unknown): void {
  console.error(`reqhouse: ${describeError(error)}`);
}

/** Serves the inspector on a port of its own. It starts whether or not the store is up. */
export async function serveInspector(config: Config, options: ServeOptions = {}): Promise<ServedInspector> {
  const { port = DEFAULT_PORT, host = DEFAULT_HOST } = options;
  const auth = chooseAuth(config, options.auth);
  const checksHost = isLoopback(host);
  if (!checksHost && auth === undefined) {
    const ways = `--auth user:password, ${AUTH_VARIABLE} or "inspector.auth"`;
    throw new UsageError(`"${host}" is beyond loopback, so the inspector needs ${ways}`);
  }
  const inspector = createInspector(config, { base: "", auth, checksHost, report });
  const server = createServer(inspector.answer);
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    const reason =
      errorCode(cause) === "EADDRINUSE" ? "it is in use; choose another with --port" : describeError(cause);
    throw new Error(`cannot listen on port ${port} of ${host}: ${reason}`, { cause });
  }
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    async close() {
      server.close();
      server.closeAllConnections();
      await inspector.close();
    },
  };
}
