import { setTimeout as sleep } from "node:timers/promises";
import type { Identity } from "../../config/identity";
import type { Config } from "../../config/schema";
import type { Store } from "../../schema/store";
import type { RequestEvent } from "../map/event";
import { guard, report } from "../report";
import { inBackground } from "./background";
import { BatchBuilder } from "./batch-builder";
import { sealBatch } from "./batch-format";
import { startCourier } from "./errand";
import { LossTally, lossOf } from "./loss-tally";
import { watchProcessEnd } from "./process-end";
import type { SendLoop } from "./send-loop";
import { Spool } from "./spool";

/** Well within the second after which a finished request must survive `kill -9`. */
const SEAL_INTERVAL_MS = 400;
const BATCH_BYTES = 2 ** 20;
const FLUSH_TIMEOUT_MS = 10_000;
const FLUSH_RETRY_MS = 250;

/** Takes mapped events to ClickHouse. */
export class Delivery {
  readonly #config: Config;
  readonly #identity: Identity;
  readonly #spool: Spool;
  readonly #losses = new LossTally();
  readonly #finishers: (() => void)[] = [];
  readonly #timer: NodeJS.Timeout;
  readonly #stopWatching: () => void;
  #batch = new BatchBuilder();
  #store: Store | undefined;
  #loop: SendLoop | undefined;
  #hasCourier = false;

  constructor(config: Config, identity: Identity) {
    this.#config = config;
    this.#identity = identity;
    this.#spool = new Spool(config);
    const tick = (): void => void guard(() => this.#tick());
    this.#timer = inBackground(() => setInterval(tick, SEAL_INTERVAL_MS).unref());
    this.#stopWatching = watchProcessEnd({ onSignal: () => this.#seal(), onEnd: () => this.#end() });
  }

  /** For reading. Sending has a store of its own, whose connections it drops when they hang. */
  get store(): Store {
    this.#store ??= this.#newStore();
    return this.#store;
  }

  /** Never throws and never waits. */
  record(event: RequestEvent): void {
    const before = this.#batch.requestCount;
    try {
      this.#batch.addEvent(event);
    } catch (error) {
      if (event.request && this.#batch.requestCount === before) this.countLoss("mapping_failed");
      report(error);
    }
    if (this.#batch.byteLength >= BATCH_BYTES) guard(() => this.#seal());
  }

  /** Counts requests that could not be stored. */
  countLoss(reason: string, requests = 1): void {
    if (requests > 0) this.#losses.add(lossOf(this.#identity, reason, requests));
  }

  /** `finish` runs synchronously when the process is about to end, before the last batch is saved. */
  beforeProcessEnd(finish: () => void): void {
    this.#finishers.push(finish);
  }

  /** Resolves true once all that was recorded so far can be queried, false if it is still waiting after the timeout. */
  async flush(timeoutMs = FLUSH_TIMEOUT_MS): Promise<boolean> {
    const done = new AbortController();
    const send = async (): Promise<boolean> => {
      this.#seal();
      while (!(await this.#sendLoop().sendAll())) {
        if (this.#loop?.lacksEngine) return false;
        await sleep(FLUSH_RETRY_MS, undefined, done);
      }
      return true;
    };
    try {
      // The timeout's timer is also what keeps the process alive for the wait.
      return await Promise.race([inBackground(send), sleep(timeoutMs, false, done)]);
    } catch (error) {
      report(error);
      return false;
    } finally {
      done.abort();
    }
  }

  async close(): Promise<void> {
    await this.flush();
    clearInterval(this.#timer);
    this.#stopWatching();
    guard(() => this.#end());
    this.#loop?.close();
    await this.#store?.close();
  }

  #tick(): void {
    this.#seal();
    inBackground(() => this.#sendLoop().poke());
  }

  #seal(): void {
    const chunks = this.#batch.build();
    if (chunks.length > 0) {
      this.#batch = new BatchBuilder();
      const batch = sealBatch(this.#identity, chunks);
      const refusal = this.#spool.put(batch);
      if (refusal) {
        this.countLoss(refusal, batch.label.requests);
        report(new Error(`the spool is full, so new requests are dropped and counted as "${refusal}"`));
      }
    }
    this.#losses.save(this.#spool, this.#identity);
  }

  #end(): void {
    for (const finish of this.#finishers) guard(finish);
    this.#seal();
    const errand = { config: this.#config, service: this.#identity.service };
    const temporaryDir = this.#spool.evacuate();
    if (this.#loop?.lacksEngine) return;
    if (temporaryDir) startCourier({ ...errand, temporaryDir });
    if (this.#hasCourier || this.#spool.sealTimes().length === 0) return;
    this.#hasCourier = true;
    startCourier(errand);
  }

  /** The ClickHouse client loads here, after the app has begun to serve. */
  #sendLoop(): SendLoop {
    if (!this.#loop) {
      const { Sender }: typeof import("./sender") = require("./sender");
      const { SendLoop }: typeof import("./send-loop") = require("./send-loop");
      const duties = { service: this.#identity.service };
      this.#loop = new SendLoop(new Sender(this.#config, this.#newStore(), this.#spool, duties));
    }
    return this.#loop;
  }

  #newStore(): Store {
    const { Store }: typeof import("../../schema/store") = require("../../schema/store");
    return new Store(this.#config);
  }
}
