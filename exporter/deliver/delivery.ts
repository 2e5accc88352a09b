import { setTimeout as sleep } from "node:timers/promises";
import { ensureDataDir } from "../../config/data-dir";
import type { Identity } from "../../config/identity";
import { allQuotas } from "../../config/quota-rules";
import type { Config } from "../../config/schema";
import type { Store } from "../../schema/store/store";
import { createMapper } from "../map/mapper";
import { inBackground, onlyCallsKeepProcessAlive } from "../runtime/background";
import { watchProcessEnd } from "../runtime/process-end";
import { guard } from "../runtime/report";
import type { RequestEvent } from "../runtime/rows";
import { Batcher, SEAL_INTERVAL_MS } from "./batch/batcher";
import { startCourier } from "./exit/start-courier";
import { isRateQuota } from "./quotas/allowances";
import { QuotaGate } from "./quotas/gate";
import type { Pipeline } from "./send/pipeline";
import { Spool } from "./spool/spool";

const FLUSH_TIMEOUT_MS = 10_000;
const FLUSH_RETRY_MS = 250;

/** Takes mapped events to ClickHouse. */
export class Delivery {
  readonly #config: Config;
  readonly #identity: Identity;
  readonly #spool: Spool;
  readonly #batcher: Batcher;
  readonly #gate: QuotaGate | undefined;
  readonly #finishers: (() => void)[] = [];
  readonly #timer: NodeJS.Timeout;
  readonly #stopWatching: () => void;
  #store: Store | undefined;
  #pipeline: Pipeline | undefined;

  constructor(config: Config, identity: Identity) {
    this.#config = config;
    this.#identity = identity;
    this.#spool = new Spool(config);
    this.#batcher = new Batcher(this.#spool, identity, (bytes) =>
      inBackground(() => this.#pipeline?.noteFullBatch(bytes)),
    );
    this.#gate = allQuotas(config.quotas).some(isRateQuota) ? new QuotaGate(config) : undefined;
    const tick = (): void => void guard(() => inBackground(() => this.#tick()));
    this.#timer = inBackground(() => setInterval(tick, SEAL_INTERVAL_MS).unref());
    this.#stopWatching = watchProcessEnd({
      onSignal: () => this.#batcher.seal(),
      onEnd: () => this.#end(false),
    });
  }

  /** For reading. Sending has a store of its own, whose connections it drops when they hang. */
  get store(): Store {
    const { Store }: typeof import("../../schema/store/store") = require("../../schema/store/store");
    this.#store ??= new Store(this.#config);
    return this.#store;
  }

  /** Never throws and never waits. */
  record(event: RequestEvent): void {
    const { request, events, visits } = event;
    if (!request || !this.#gate) this.#batcher.add(event);
    else {
      this.#gate.pass(request, (isWithinQuota) => {
        if (!isWithinQuota) this.#batcher.countOverQuota(request);
        this.#batcher.add(isWithinQuota ? event : { events, visits });
      });
    }
  }

  /** Counts requests that could not be stored. */
  countLoss(reason: string, requests = 1): void {
    this.#batcher.countLoss(reason, requests);
  }

  /** `finish` runs synchronously when the process is about to end, before the last batch is saved. */
  beforeProcessEnd(finish: () => void): void {
    this.#finishers.push(finish);
  }

  /**
   * Resolves true once all that was recorded so far can be queried (or is in Redis, for a process that only
   * enqueues), false if it is still waiting after the timeout.
   */
  async flush(timeoutMs = FLUSH_TIMEOUT_MS): Promise<boolean> {
    const done = new AbortController();
    const send = async (): Promise<boolean> => {
      await this.#gate?.settle();
      this.#batcher.seal();
      const pipeline = this.#loadPipeline();
      while (!pipeline.lacksEngine) {
        try {
          await pipeline.flush();
          return true;
        } catch {
          // The pipeline has reported it.
          await sleep(FLUSH_RETRY_MS, undefined, done);
        }
      }
      return false;
    };
    // The timeout's timer is also what keeps the process alive for the wait.
    return Promise.race([inBackground(send), sleep(timeoutMs, false, done)]).finally(() => done.abort());
  }

  async close(): Promise<void> {
    const isFlushed = await this.flush();
    clearInterval(this.#timer);
    this.#stopWatching();
    guard(() => this.#end(isFlushed));
    this.#gate?.close();
    this.#pipeline?.disconnect();
    await this.#store?.close();
  }

  #tick(): void {
    this.#batcher.seal();
    const pipeline = this.#loadPipeline();
    if (pipeline.isBusy && onlyCallsKeepProcessAlive()) pipeline.disconnect();
    else pipeline.poke();
  }

  #end(isFlushed: boolean): void {
    for (const finish of this.#finishers) guard(finish);
    this.#gate?.release();
    this.#batcher.seal();
    const errand = { config: this.#config, service: this.#identity.service };
    const temporaryDir = this.#spool.evacuate();
    const { dir, redisUrl, redis, retention, quotas } = this.#config;
    if (this.#pipeline?.lacksEngine && !redisUrl) return;
    const mayHaveDuties = !isFlushed && Boolean(retention ?? quotas ?? (redisUrl && redis.drain));
    if (temporaryDir) startCourier({ ...errand, temporaryDir });
    else if (mayHaveDuties || this.#spool.sealTimes().length > 0) {
      // A courier leaves when it finds no directory, and an app that ends early has made none.
      if (!this.#pipeline) ensureDataDir(dir, "spool");
      startCourier(errand);
    }
  }

  /** The ClickHouse client loads here, after the app has begun to serve. */
  #loadPipeline(): Pipeline {
    if (!this.#pipeline) {
      const { Pipeline }: typeof import("./send/pipeline") = require("./send/pipeline");
      const duties = { service: this.#identity.service, mapper: () => createMapper(this.#config) };
      this.#pipeline = new Pipeline(this.#config, this.#spool, duties);
    }
    return this.#pipeline;
  }
}
