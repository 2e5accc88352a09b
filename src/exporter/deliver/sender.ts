import { setTimeout as sleep } from "node:timers/promises";
import { applyRetention, namedRetention } from "../../schema/retention";
import type { Store } from "../../schema/store";
import { report } from "../report";
import type { SendingConfig } from "./errand";
import type { Shipment } from "./shipment";
import type { Spool } from "./spool";
import { storeShipment } from "./store-shipment";
import { TimedStore } from "./timed-store";

export interface Duties {
  /** The service whose retention and quotas the config sets. Without it, neither is applied. */
  service?: string | undefined;
}

const RETENTION_RETRY_MS = 60_000;

/** Moves what waits in the spool to ClickHouse. Its calls must not overlap. */
export class Sender {
  readonly store: TimedStore;
  readonly #config: SendingConfig;
  readonly #spool: Spool;
  readonly #duties: Duties;
  #retentionDueAt = 0;

  constructor(config: SendingConfig, store: Store, spool: Spool, duties: Duties) {
    this.store = new TimedStore(store, config);
    this.#config = config;
    this.#spool = spool;
    this.#duties = duties;
  }

  /** One round of a running process. Resolves with the number of shipments it moved. */
  async sendSome(): Promise<number> {
    if (performance.now() >= this.#retentionDueAt) await this.#prepare();
    const until = Date.now();
    let shipments = 0;
    for (; ; shipments++) {
      const shipment = await this.#spool.take(shipments === 0 ? Number.POSITIVE_INFINITY : until, false);
      if (!shipment) return shipments;
      await this.#send(shipment);
    }
  }

  /** Sends all that waits now, whoever is working on it. Resolves with the number of requests. */
  async sendAll(): Promise<number> {
    const until = Math.max(...this.#spool.sealTimes());
    await this.#prepare();
    let requests = 0;
    while (this.#spool.sealTimes().some((sealedAt) => sealedAt <= until)) {
      const shipment = await this.#spool.take(until, true);
      if (shipment) requests += await this.#send(shipment);
      else await sleep(50, undefined, { ref: false });
    }
    return requests;
  }

  async #send(shipment: Shipment): Promise<number> {
    await this.#prepare();
    const requests = await storeShipment(this.store, shipment, this.#config.dir);
    await shipment.remove();
    return requests;
  }

  /** Retention comes before the rows, but a store that takes rows and refuses the setting still gets them. */
  async #prepare(): Promise<void> {
    await this.store.open();
    if (performance.now() < this.#retentionDueAt) return;
    const { service } = this.#duties;
    try {
      if (service !== undefined)
        await this.store.within(applyRetention(this.store.store, service, namedRetention(this.#config)));
      this.#retentionDueAt = Number.POSITIVE_INFINITY;
    } catch (error) {
      await this.store.select("SELECT 1");
      this.#retentionDueAt = performance.now() + RETENTION_RETRY_MS;
      report(new Error(`cannot apply the retention: ${this.store.store.connection.explain(error)}`));
    }
  }
}
