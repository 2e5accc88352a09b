// Decides what goes where: from this process's spool to Redis while that takes it, and from either to ClickHouse.
import { errorCode } from "../../../config/errors";
import { EngineUnavailableError } from "../../../schema/engine/chdb";
import { Store } from "../../../schema/store/store";
import { report } from "../../runtime/report";
import type { SendingConfig } from "../exit/start-courier";
import { RedisSpool } from "../redis/redis-spool";
import { SHIPMENT_LIMIT, type Shipment } from "../spool/shipment";
import type { Spool } from "../spool/spool";
import { RetryLoop } from "./retry-loop";
import { type Duties, Sender } from "./sender";

/** After a shipment, one poke is passed over: every insert costs the app CPU and ClickHouse a part. */
const PAUSE_AFTER_SHIPMENT_MS = 450;
const PAUSE_WITHOUT_ENGINE_MS = 60_000;
const KEEP_NEWEST_INTERVAL_MS = 30_000;
const CLOSED_SOCKET = ["ECONNRESET", "EPIPE"];

export class Pipeline {
  readonly #config: SendingConfig;
  readonly #spool: Spool;
  readonly #store: Store;
  readonly #sender: Sender;
  readonly #redis: RedisSpool | undefined;
  /** False for a process that only enqueues. */
  readonly #delivers: boolean;
  // Loops of their own, so that a server that hangs holds up nothing that does not need it.
  readonly #enqueuing = new RetryLoop((error) => {
    this.#redisRefuses = true;
    this.#report(error, "batches fall back to disk");
  });
  readonly #sending = new RetryLoop((error, failures) =>
    this.#onStoreFailure(this.#sending, error, failures),
  );
  readonly #draining = new RetryLoop((error, failures) =>
    this.#onStoreFailure(this.#draining, error, failures),
  );
  readonly #trimming = new RetryLoop((error) =>
    this.#report(error, "quotas keep more than their newest rows"),
  );
  /** In full batches, since the last shipment was taken. */
  #waitingBytes = 0;
  #redisRefuses = false;
  #lacksEngine = false;

  constructor(config: SendingConfig, spool: Spool, duties: Duties) {
    this.#config = config;
    this.#spool = spool;
    this.#store = new Store(config);
    this.#sender = new Sender(config, this.#store, duties);
    this.#redis = config.redisUrl ? new RedisSpool(config.redisUrl, config.redis) : undefined;
    this.#delivers = !this.#redis || config.redis.drain;
  }

  /** True once it is known that the embedded engine cannot run. */
  get lacksEngine(): boolean {
    return this.#lacksEngine;
  }

  get isBusy(): boolean {
    return [this.#enqueuing, this.#sending, this.#draining].some(({ isRunning }) => isRunning);
  }

  /** Under heavy load, a whole shipment does not wait for the next poke. */
  noteFullBatch(bytes: number): void {
    this.#waitingBytes += bytes;
    if (this.#waitingBytes < SHIPMENT_LIMIT.bytes - bytes) return;
    this.#enqueuing.hurry();
    this.#sending.hurry();
    this.poke();
  }

  /** Starts the rounds that are due. */
  poke(): void {
    const redis = this.#redis;
    const sender = this.#sender;
    if (redis)
      this.#enqueuing.runIfDue(() => this.#enqueue(redis, this.#paced(this.#enqueuing, this.#spool.share())));
    if (redis && this.#delivers) this.#drain(redis);
    if (!this.#usesStore) return;
    this.#sending.runIfDue(async () => {
      if (sender.owesRetention) await sender.prepare();
      if (this.#delivers && (!redis || this.#redisRefuses))
        await sender.send(this.#paced(this.#sending, this.#spool.share()));
      this.#trimming.runIfDue(() => this.#trim());
    });
  }

  /** Delivers all that waits now, or enqueues it if that is all this process does. Rejects if it cannot. */
  async flush(): Promise<void> {
    const redis = this.#redis;
    const sender = this.#sender;
    const enqueued = redis && this.#enqueuing.run(() => this.#enqueue(redis, this.#spool.all()));
    await (this.#delivers ? enqueued?.catch(() => undefined) : enqueued);
    if (!this.#usesStore) return;
    await this.#sending.run(async () => {
      await sender.prepare();
      if (this.#delivers) await sender.send(this.#spool.all());
    });
    if (redis && this.#delivers) await this.#draining.run(() => sender.send(sender.allOf(redis)));
    await this.#trimming.run(() => sender.keepNewest());
  }

  /** Ends the calls under way. A later poke connects again. */
  disconnect(): void {
    this.#store.close().catch(() => undefined);
    this.#redis?.link.close();
  }

  /** A process that only enqueues applies its retention where it is given a server, but starts no engine for that. */
  get #usesStore(): boolean {
    const { clickhouseUrl, retention, quotas } = this.#config;
    return this.#delivers || Boolean(clickhouseUrl && (retention ?? quotas));
  }

  #drain(redis: RedisSpool): void {
    this.#draining.runIfDue(() => this.#sender.send(this.#sender.shareOf(redis)));
  }

  async #enqueue(redis: RedisSpool, shipments: AsyncIterable<Shipment>): Promise<void> {
    for await (const { batches, remove } of shipments) {
      if (batches.length > 0) await redis.add(batches);
      this.#redisRefuses = false;
      await remove();
      if (this.#delivers) this.#drain(redis);
    }
  }

  /** It reads all of a service's rows, so on a large table it runs less often. */
  async #trim(): Promise<void> {
    const startedAt = performance.now();
    try {
      await this.#sender.keepNewest();
    } finally {
      this.#trimming.pause(Math.max(KEEP_NEWEST_INTERVAL_MS, 20 * (performance.now() - startedAt)));
    }
  }

  async *#paced(loop: RetryLoop, shipments: AsyncIterable<Shipment>): AsyncIterable<Shipment> {
    for await (const shipment of shipments) {
      loop.pause(PAUSE_AFTER_SHIPMENT_MS);
      this.#waitingBytes = 0;
      yield shipment;
    }
  }

  #onStoreFailure(loop: RetryLoop, error: unknown, failures: number): void {
    if (error instanceof EngineUnavailableError) {
      if (!this.#lacksEngine) report(error);
      this.#lacksEngine = true;
      loop.pause(PAUSE_WITHOUT_ENGINE_MS);
    } else if (failures > 1 || !CLOSED_SOCKET.includes(errorCode(error))) {
      // A server may close an idle socket at any time, so once is not worth a word.
      this.#report(error, "requests wait in the spool");
    }
  }

  #report(error: unknown, consequence: string): void {
    report(new Error(`${this.#store.connection.explain(error)} (${consequence})`, { cause: error }));
  }
}
