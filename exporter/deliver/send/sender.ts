import { describeError } from "../../../config/errors";
import { keepNewest } from "../../../schema/store/keep-newest";
import { applyRetention, namedRetention } from "../../../schema/store/retention";
import type { Store } from "../../../schema/store/store";
import { TimedStore } from "../../../schema/store/timed-store";
import type { Mapper } from "../../map/mapper";
import { report } from "../../runtime/report";
import { PUSHED_PER_SHIPMENT, shipPushed } from "../../sources/pushed/ship";
import type { SendingConfig } from "../exit/start-courier";
import type { RedisSpool } from "../redis/redis-spool";
import type { Shipment } from "../spool/shipment";
import { storeShipment } from "./store-shipment";

export interface Duties {
  /** The service whose retention and quotas the config sets. Without it, neither is applied. */
  service?: string | undefined;
  /** Without it, pushed requests are left to others. */
  mapper?: (() => Mapper) | undefined;
}

const RETENTION_RETRY_MS = 60_000;
/** So that a long backlog in Redis does not keep a process from its own disk. */
const ENTRIES_PER_ROUND = 200;

/** Moves shipments from the spools to ClickHouse. */
export class Sender {
  readonly #store: Store;
  readonly #timed: TimedStore;
  readonly #config: SendingConfig;
  readonly #duties: Duties;
  #map: Mapper | undefined;
  #retentionDueAt = 0;

  constructor(config: SendingConfig, store: Store, duties: Duties) {
    this.#store = store;
    this.#timed = new TimedStore(store, config);
    this.#config = config;
    this.#duties = duties;
  }

  get owesRetention(): boolean {
    return performance.now() >= this.#retentionDueAt;
  }

  /** Retention comes before the rows, but a store that takes rows and refuses the setting still gets them. */
  async prepare(): Promise<void> {
    await this.#timed.open();
    if (!this.owesRetention) return;
    const { service } = this.#duties;
    try {
      if (service !== undefined)
        await this.#timed.within(applyRetention(this.#store, service, namedRetention(this.#config)));
      this.#retentionDueAt = Number.POSITIVE_INFINITY;
    } catch (error) {
      await this.#timed.select("SELECT 1");
      this.#retentionDueAt = performance.now() + RETENTION_RETRY_MS;
      report(new Error(`cannot apply the retention: ${describeError(error)}`, { cause: error }));
    }
  }

  /** Resolves with the number of requests that it delivered. */
  async send(shipments: AsyncIterable<Shipment>): Promise<number> {
    let requests = 0;
    for await (const shipment of shipments) {
      await this.prepare();
      requests += await storeShipment(this.#timed, shipment, this.#config.dir);
      await shipment.remove();
    }
    return requests;
  }

  /** This process's share of what waits in Redis. */
  async *shareOf(redis: RedisSpool): AsyncIterable<Shipment> {
    let hasPushed = true;
    for (let taken = 0; taken < ENTRIES_PER_ROUND; taken++) {
      if (hasPushed) hasPushed = (await this.#shipPushed(redis)) === PUSHED_PER_SHIPMENT;
      const shipment = await redis.take();
      if (!shipment) return;
      yield shipment;
    }
  }

  /** All that waits in Redis now, whoever is working on it. */
  async *allOf(redis: RedisSpool): AsyncIterable<Shipment> {
    const lastPushed = await redis.lastId("requests");
    while ((await this.#shipPushed(redis, lastPushed)) > 0);
    const last = await redis.lastId("batches");
    for (let next = await redis.takeAny(last); next; next = await redis.takeAny(last)) yield next;
  }

  async keepNewest(): Promise<void> {
    const { service } = this.#duties;
    if (service !== undefined) await keepNewest(this.#store, service, this.#config.quotas);
  }

  async #shipPushed(redis: RedisSpool, last?: string): Promise<number> {
    const { mapper } = this.#duties;
    if (!mapper) return 0;
    const map: Mapper = (facts) => {
      this.#map ??= mapper();
      return this.#map(facts);
    };
    return shipPushed(redis, this.#timed, map, last);
  }
}
