import type { Redis } from "ioredis";
import { clock } from "../../../config/clock";
import { describeError } from "../../../config/errors";
import { withDeadline } from "../../../schema/store/deadline";
import { backoffMs } from "../../runtime/backoff";

const CONNECT_TIMEOUT_MS = 3000;
const COMMAND_TIMEOUT_MS = 10_000;

/** A connection to Redis that is made on demand, queues nothing while it is down, and keeps no process alive. */
export class RedisLink {
  /** Names the server for people, without a password. */
  readonly label: string;
  readonly #url: string;
  readonly #onConnect: ((redis: Redis) => Promise<void>) | undefined;
  #client: Redis | undefined;
  #ready: Promise<Redis> | undefined;
  #failures = 0;
  #retryAt = 0;

  constructor(url: string, onConnect?: (redis: Redis) => Promise<void>) {
    this.#url = url;
    this.#onConnect = onConnect;
    this.label = `Redis at ${new URL(url).host}`;
  }

  async call<Result>(work: (redis: Redis) => Promise<Result>): Promise<Result> {
    try {
      return await withDeadline(work(await this.#connected()), COMMAND_TIMEOUT_MS, "it");
    } catch (error) {
      const isRefusal = error instanceof Error && error.name === "ReplyError";
      if (!isRefusal) this.close();
      const reason = describeError(error).replace(/ script: .*/, "");
      throw new Error(`${this.label}: ${reason}`, { cause: error });
    }
  }

  close(): void {
    this.#client?.stream?.destroy();
    this.#client?.disconnect();
  }

  /** After a failed try, the same failure is given at once until the pause is over. */
  #connected(): Promise<Redis> {
    const hasEnded = this.#client?.status === "end" || this.#client?.stream?.destroyed;
    if (!this.#ready || (hasEnded && clock.monotonic() >= this.#retryAt)) this.#ready = this.#connect();
    return this.#ready;
  }

  async #connect(): Promise<Redis> {
    const { Redis }: typeof import("ioredis") = require("ioredis");
    const client = new Redis(this.#url, {
      protocol: 2,
      maintNotifications: "disabled",
      lazyConnect: true,
      enableReadyCheck: false,
      enableOfflineQueue: false,
      retryStrategy: null,
      // Its timer would be one of the app's, where that fakes them. Ours is below.
      connectTimeout: 0,
      disconnectTimeout: 0,
    });
    this.#client = client;
    // The promise of `connect` only says that the connection closed. The event says why.
    const failed = new Promise<never>((_, reject) => client.on("error", reject));
    client.on("connect", () => client.stream.unref());
    try {
      const connected = client.connect().then(() => this.#onConnect?.(client));
      await withDeadline(Promise.race([failed, connected]), CONNECT_TIMEOUT_MS, "it");
      this.#failures = 0;
      return client;
    } catch (error) {
      this.#retryAt = clock.monotonic() + backoffMs(++this.#failures);
      this.close();
      throw error;
    }
  }
}
