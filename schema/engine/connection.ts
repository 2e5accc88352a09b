import type { ClickHouseClient } from "@clickhouse/client";
import { clock } from "../../config/clock";
import { describeError, errorCode, UsageError } from "../../config/errors";
import type { Config } from "../../config/schema";
import { DEFAULT_DATABASE, type ServerAddress } from "../../config/sections/store";
import { createServerClient } from "./clients";
import { type EngineLease, leaseEngine } from "./embedded";
import { enginePasswords } from "./engine-files";

export type ConnectionConfig = Pick<
  Config,
  "dir" | "clickhouseUrl" | "clickhouseReaderUrl" | "cluster" | "engine"
>;

/** One running ClickHouse, embedded or not. */
export interface Server {
  writer: ClickHouseClient;
  /** The read-only user where there is one, else the writer's login. */
  reader: ClickHouseClient;
  writerAddress: ServerAddress;
  readerAddress: ServerAddress;
}

const LOGIN_REFUSED = ["192", "193", "194", "516"];

/**
 * Hands out the configured ClickHouse. Ask for `server()` each time: the embedded engine is started
 * on demand, and comes back on another port after a stop.
 *
 * Nothing here keeps the process alive. A caller that waits for an answer wraps the wait in `holdingProcess`.
 */
export class Connection {
  readonly #config: ConnectionConfig;
  #server: Promise<Server> | undefined;
  #lease: EngineLease | undefined;

  constructor(config: ConnectionConfig) {
    this.#config = config;
  }

  /** Names the store for people, without a password. */
  get label(): string {
    const { clickhouseUrl, dir } = this.#config;
    return clickhouseUrl ? `${clickhouseUrl.origin}/${clickhouseUrl.database}` : `embedded in ${dir}`;
  }

  server(): Promise<Server> {
    this.#server ??= this.#open().catch((error: unknown) => {
      this.#server = undefined;
      throw error;
    });
    return this.#server;
  }

  /** One line for a failed call that says what went wrong, and where. */
  explain(error: unknown): string {
    const code = errorCode(error);
    const reason = describeError(error);
    if (LOGIN_REFUSED.includes(code)) return `ClickHouse at ${this.label} refused the user name or password`;
    if (/^(ECONN|ENOTFOUND|EAI_|EHOST|ENET|ETIMEDOUT|EPIPE|EPROTO|HPE_)|CERT/.test(code)) {
      return `cannot reach ClickHouse at ${this.label}: ${reason.slice(0, 200)}`;
    }
    return reason.slice(0, 600);
  }

  async close(): Promise<void> {
    const server = await this.#server?.catch(() => undefined);
    this.#server = undefined;
    this.#lease?.socket.destroy();
    this.#lease = undefined;
    await Promise.all([server?.writer.close(), server?.reader.close()]);
  }

  async #open(): Promise<Server> {
    const { clickhouseUrl, clickhouseReaderUrl, cluster, dir, engine } = this.#config;
    if (clickhouseUrl)
      return serverAt(clickhouseUrl, {
        ...(clickhouseReaderUrl ?? clickhouseUrl),
        database: clickhouseUrl.database,
      });
    // Not checked with the config, which an app that only enqueues may share with its workers.
    if (clickhouseReaderUrl ?? cluster)
      throw new UsageError(
        `"${cluster ? "cluster" : "clickhouseReaderUrl"}" needs "clickhouseUrl": the embedded engine has no use for it`,
      );

    const lease = await leaseEngine({ dir, ...engine });
    this.#lease = lease;
    lease.socket.on("close", () => {
      if (this.#lease === lease) this.#server = undefined;
    });
    const passwords = enginePasswords(dir);
    const origin = `http://127.0.0.1:${lease.state.httpPort}`;
    const login = (username: "writer" | "reader"): ServerAddress => ({
      origin,
      username,
      password: passwords[username],
      database: DEFAULT_DATABASE,
    });
    return serverAt(login("writer"), login("reader"));
  }
}

function serverAt(writerAddress: ServerAddress, readerAddress: ServerAddress): Server {
  return {
    writer: createServerClient(writerAddress),
    reader: createServerClient(readerAddress),
    writerAddress,
    readerAddress,
  };
}

/** Keeps the process alive until `work` settles. */
export async function holdingProcess<Result>(work: Promise<Result>): Promise<Result> {
  const hold = clock.setInterval(() => undefined, 60_000);
  try {
    return await work;
  } finally {
    clock.clearTimer(hold);
  }
}
