import { clock } from "../../config/clock";
import { ensureDataDir } from "../../config/data-dir";
import { allQuotas } from "../../config/quota-rules";
import type { Config } from "../../config/schema";
import type { Rows } from "../../schema/tables";
import { inBackground, onlyCallsKeepProcessAlive } from "../runtime/background";
import { guard } from "../runtime/report";
import type { Origin } from "./batch/batch-format";
import { Batcher, type ReportSource, SEAL_INTERVAL_MS } from "./batch/batcher";
import { startCourier } from "./exit/start-courier";
import { isRateQuota } from "./quotas/allowances";
import { QuotaGate } from "./quotas/gate";
import type { Duties, Sender } from "./send/sender";
import { Spool } from "./spool/spool";

const FLUSH_TIMEOUT_MS = 10_000;
const FLUSH_RETRY_MS = 250;

/** Takes this process's rows to its spool, and keeps a Sender at work on that. */
export class Delivery {
  readonly #config: Config;
  readonly #duties: Duties;
  readonly #spool: Spool;
  readonly #batcher: Batcher;
  readonly #gate: QuotaGate | undefined;
  readonly #timer: NodeJS.Timeout;
  #sender: Sender | undefined;

  constructor(config: Config, origin: Origin, duties: Duties) {
    this.#config = config;
    this.#duties = duties;
    this.#spool = new Spool(config);
    this.#batcher = new Batcher(this.#spool, origin, (bytes) =>
      inBackground(() => this.#sender?.noteFullBatch(bytes)),
    );
    this.#gate = allQuotas(config.quotas).some(isRateQuota) ? new QuotaGate(config) : undefined;
    const tick = (): void => void guard(() => inBackground(() => this.#tick()));
    this.#timer = inBackground(() => clock.setInterval(tick, SEAL_INTERVAL_MS).unref());
  }

  /** Never throws and never waits. */
  add(rows: Rows): void {
    const { request, events, visits } = rows;
    if (!request || !this.#gate) this.#batcher.add(rows);
    else {
      this.#gate.pass(request, (isWithinQuota) => {
        if (!isWithinQuota) this.#batcher.countOverQuota(request);
        this.#batcher.add(isWithinQuota ? rows : { events, visits });
      });
    }
  }

  /** Counts requests that could not be stored. */
  countLoss(reason: string, requests = 1): void {
    this.#batcher.countLoss(reason, requests);
  }

  sendReports(source: ReportSource): void {
    this.#batcher.reportSource = source;
  }

  /** Puts the rows so far into the spool. */
  seal(): void {
    this.#batcher.seal();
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
      const sender = this.#loadSender();
      while (!sender.lacksEngine) {
        try {
          await sender.flush();
          return true;
        } catch {
          // The sender has reported it.
          await clock.sleep(FLUSH_RETRY_MS, undefined, done);
        }
      }
      return false;
    };
    // The timeout's timer is also what keeps the process alive for the wait.
    return Promise.race([inBackground(send), clock.sleep(timeoutMs, false, done)]).finally(() =>
      done.abort(),
    );
  }

  async close(): Promise<void> {
    const isFlushed = await this.flush();
    clock.clearTimer(this.#timer);
    guard(() => this.end(isFlushed));
    this.#gate?.close();
    this.#sender?.disconnect();
  }

  /** For the end of the process: saves what is left, and leaves it to a courier. */
  end(isFlushed = false): void {
    this.#gate?.release();
    this.#batcher.seal();
    const task = { config: this.#config, service: this.#duties.service };
    const temporaryDir = this.#spool.evacuate();
    const { dir, redisUrl, redis, retention, quotas } = this.#config;
    if (this.#sender?.lacksEngine && !redisUrl) return;
    const mayHaveDuties = !isFlushed && Boolean(retention ?? quotas ?? (redisUrl && redis.drain));
    if (temporaryDir) startCourier({ ...task, temporaryDir });
    else if (mayHaveDuties || this.#spool.sealTimes().length > 0) {
      // A courier leaves when it finds no directory, and an app that ends early has made none.
      if (!this.#sender) ensureDataDir(dir, "spool");
      startCourier(task);
    }
  }

  #tick(): void {
    this.#batcher.seal();
    const sender = this.#loadSender();
    if (sender.isBusy && onlyCallsKeepProcessAlive()) sender.disconnect();
    else sender.poke();
  }

  /** The ClickHouse client loads here, after the app has begun to serve. */
  #loadSender(): Sender {
    const { Sender }: typeof import("./send/sender") = require("./send/sender");
    this.#sender ??= new Sender(this.#config, this.#spool, this.#duties);
    return this.#sender;
  }
}
