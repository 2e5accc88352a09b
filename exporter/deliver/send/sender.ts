// Moves shipments on: from this process's spool to Redis while that takes them, and from either to ClickHouse.
import { clock } from "../../../config/clock";
import { describeError, errorCode } from "../../../config/errors";
import { EngineUnavailableError } from "../../../schema/engine/chdb";
import { keepNewest } from "../../../schema/store/keep-newest";
import { applyRetention, namedRetention } from "../../../schema/store/retention";
import { Store } from "../../../schema/store/store";
import { TimedStore } from "../../../schema/store/timed-store";
import { report } from "../../runtime/report";
import { RedisSpool } from "../redis/redis-spool";
import type { SendingConfig } from "../sending-config";
import { SHIPMENT_LIMIT, type Shipment } from "../spool/shipment";
import type { Spool } from "../spool/spool";
import { RetryLoop } from "./retry-loop";
import { storeShipment } from "./store-shipment";

/** Turns other input in Redis into shipments: some, or all that waits. Resolves with whether more may be waiting. */
export type Refill = (redis: RedisSpool, store: TimedStore, takesAll: boolean) => Promise<boolean>;

export interface Duties {
  /** The service whose retention and quotas the config sets. Without it, neither is applied. */
  service?: string | undefined;
  refill?: Refill | undefined;
  /** For a command, which has a store of its own and prints the failure that it gets. */
  commandStore?: Store;
}

/** After a shipment, one poke is passed over: every insert costs the app CPU and ClickHouse a part. */
const PAUSE_AFTER_SHIPMENT_MS = 450;
const PAUSE_WITHOUT_ENGINE_MS = 60_000;
const KEEP_NEWEST_INTERVAL_MS = 30_000;
const RETENTION_RETRY_MS = 60_000;
/** So that a long backlog in Redis does not keep a process from its own disk. */
const ENTRIES_PER_ROUND = 200;
const CLOSED_SOCKET = ["ECONNRESET", "EPIPE"];

export class Sender {
  /** True once it is known that the embedded engine cannot run. */
  lacksEngine = false;
  readonly #config: SendingConfig;
  readonly #spool: Spool;
  readonly #duties: Duties;
  readonly #store: Store;
  readonly #timed: TimedStore;
  readonly #redis: RedisSpool | undefined;
  /** False for a process that only enqueues. */
  readonly #delivers: boolean;
  /** A process that only enqueues applies its retention where it is given a server, but starts no engine for that. */
  readonly #usesStore: boolean;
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
  #retentionDueAt = 0;

  constructor(config: SendingConfig, spool: Spool, duties: Duties) {
    this.#config = config;
    this.#spool = spool;
    this.#duties = duties;
    this.#store = duties.commandStore ?? new Store(config);
    this.#timed = new TimedStore(this.#store, config);
    this.#redis = config.redisUrl ? new RedisSpool(config.redisUrl, config.redis) : undefined;
    this.#delivers = !this.#redis || config.redis.drain;
    this.#usesStore = this.#delivers || Boolean(config.clickhouseUrl && (config.retention ?? config.quotas));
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
    if (redis) {
      this.#enqueuing.runIfDue(() => this.#enqueue(redis, this.#paced(this.#enqueuing)));
      this.#drain(redis);
    }
    if (!this.#usesStore) return;
    this.#sending.runIfDue(async () => {
      if (clock.monotonic() >= this.#retentionDueAt) await this.#prepare();
      if (this.#delivers && (!redis || this.#redisRefuses)) await this.#send(this.#paced(this.#sending));
      this.#trimming.runIfDue(() => this.#trim());
    });
  }

  /** Delivers all that waits now, or enqueues it if that is all this process does. Rejects if it cannot. */
  async flush(): Promise<void> {
    const redis = this.#redis;
    const enqueued = redis && this.#enqueuing.run(() => this.#enqueue(redis, this.#spool.all()));
    await (this.#delivers ? enqueued?.catch(() => undefined) : enqueued);
    if (this.#usesStore) await this.sendAll();
  }

  /** Takes what waits in the spools to ClickHouse, whoever left it, and resolves with the number of requests. */
  async sendAll(): Promise<number> {
    const redis = this.#redis;
    // The disk comes first, as a running app moves batches from there to Redis.
    let requests = await this.#sending.run(async () => {
      await this.#prepare();
      return this.#delivers ? this.#send(this.#spool.all()) : 0;
    });
    if (redis && this.#delivers) requests += await this.#draining.run(() => this.#send(this.#allOf(redis)));
    await this.#trimming.run(() => this.#trim());
    return requests;
  }

  /** Ends the calls under way. A later poke connects again. */
  disconnect(): void {
    if (!this.#duties.commandStore) this.#store.close().catch(() => undefined);
    this.#redis?.link.close();
  }

  /** Retention comes before the rows, but a store that takes rows and refuses the setting still gets them. */
  async #prepare(): Promise<void> {
    await this.#timed.open();
    if (clock.monotonic() < this.#retentionDueAt) return;
    const { service } = this.#duties;
    try {
      if (service !== undefined)
        await this.#timed.within(applyRetention(this.#store, service, namedRetention(this.#config)));
      this.#retentionDueAt = Number.POSITIVE_INFINITY;
    } catch (error) {
      await this.#timed.select("SELECT 1");
      this.#retentionDueAt = clock.monotonic() + RETENTION_RETRY_MS;
      report(new Error(`cannot apply the retention: ${describeError(error)}`, { cause: error }));
    }
  }

  async #send(shipments: AsyncIterable<Shipment>): Promise<number> {
    let requests = 0;
    for await (const shipment of shipments) {
      await this.#prepare();
      requests += await storeShipment(this.#timed, shipment, this.#config.dir);
      await shipment.remove();
    }
    return requests;
  }

  async #enqueue(redis: RedisSpool, shipments: AsyncIterable<Shipment>): Promise<void> {
    for await (const { batches, remove } of shipments) {
      if (batches.length > 0) await redis.add(batches);
      this.#redisRefuses = false;
      await remove();
      this.#drain(redis);
    }
  }

  #drain(redis: RedisSpool): void {
    if (this.#delivers) this.#draining.runIfDue(() => this.#send(this.#shareOf(redis)));
  }

  /** This process's share of what waits on disk. */
  async *#paced(loop: RetryLoop): AsyncIterable<Shipment> {
    for await (const shipment of this.#spool.share()) {
      loop.pause(PAUSE_AFTER_SHIPMENT_MS);
      this.#waitingBytes = 0;
      yield shipment;
    }
  }

  /** This process's share of what waits in Redis. */
  async *#shareOf(redis: RedisSpool): AsyncIterable<Shipment> {
    let mayRefill: boolean | undefined = true;
    for (let taken = 0; taken < ENTRIES_PER_ROUND; taken++) {
      if (mayRefill) mayRefill = await this.#duties.refill?.(redis, this.#timed, false);
      const shipment = await redis.take();
      if (!shipment) return;
      yield shipment;
    }
  }

  /** All that waits in Redis now, whoever is working on it. */
  async *#allOf(redis: RedisSpool): AsyncIterable<Shipment> {
    await this.#duties.refill?.(redis, this.#timed, true);
    const last = await redis.lastId("batches");
    for (let next = await redis.takeAny(last); next; next = await redis.takeAny(last)) yield next;
  }

  /** It reads all of a service's rows, so on a large table it runs less often. */
  async #trim(): Promise<void> {
    const { service } = this.#duties;
    const startedAt = clock.monotonic();
    try {
      if (service !== undefined) await keepNewest(this.#store, service, this.#config.quotas);
    } finally {
      this.#trimming.pause(Math.max(KEEP_NEWEST_INTERVAL_MS, 20 * (clock.monotonic() - startedAt)));
    }
  }

  #onStoreFailure(loop: RetryLoop, error: unknown, failures: number): void {
    if (error instanceof EngineUnavailableError) {
      if (!this.lacksEngine && !this.#duties.commandStore) report(error);
      this.lacksEngine = true;
      loop.pause(PAUSE_WITHOUT_ENGINE_MS);
    } else if (failures > 1 || !CLOSED_SOCKET.includes(errorCode(error))) {
      // A server may close an idle socket at any time, so once is not worth a word.
      this.#report(error, "requests wait in the spool");
    }
  }

  #report(error: unknown, consequence: string): void {
    if (this.#duties.commandStore) return;
    report(new Error(`${this.#store.connection.explain(error)} (${consequence})`, { cause: error }));
  }
}
