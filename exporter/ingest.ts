// The one entrance: every source hands its facts in here, and mapped rows go out to delivery.
import type { Identity } from "../config/identity";
import type { Config } from "../config/schema";
import type { ReportSource } from "./deliver/batch/batcher";
import { Delivery } from "./deliver/delivery";
import type { Duties, Refill } from "./deliver/send/sender";
import { History } from "./map/history";
import { createMapper, type Mapped, type Mapper } from "./map/mapper";
import type { Facts } from "./runtime/facts";
import { watchProcessEnd } from "./runtime/process-end";
import { guard, report } from "./runtime/report";
import { WorkQueue } from "./runtime/work-queue";

interface Arrival {
  facts: Facts;
  onMapped: ((mapped: Mapped) => void) | undefined;
}

export class Ingest {
  readonly config: Config;
  readonly identity: Identity;
  /** What this process does besides sending its own rows. */
  readonly duties: Duties;
  readonly #mapper: Mapper;
  readonly #history: History;
  readonly #unmapped = new WorkQueue<Arrival>((arrival) => this.#deliver(arrival));
  readonly #finishers: (() => void)[] = [];
  /** Absent until `open`, and with `storage: false`. */
  #delivery: Delivery | undefined;
  #stopWatching: (() => void) | undefined;

  constructor(config: Config, identity: Identity, refill: Refill) {
    this.config = config;
    this.identity = identity;
    this.duties = { service: identity.service, refill };
    this.#mapper = createMapper(config);
    this.#history = new History(config);
  }

  /** Starts delivery, unless it runs. `identity` names the service whose retention the config sets. */
  open(identity: Identity = this.identity): void {
    if (this.#stopWatching) return;
    if (this.config.storage)
      this.#delivery = new Delivery(this.config, identity, { ...this.duties, service: identity.service });
    this.#stopWatching = watchProcessEnd({
      onSignal: () => {
        this.settle();
        this.#delivery?.seal();
      },
      onEnd: () => {
        for (const finish of this.#finishers) guard(finish);
        this.settle();
        this.#delivery?.end();
      },
    });
  }

  /** Maps and delivers within a few milliseconds, so the facts must stay as they are. It never throws. */
  add(facts: Facts, onMapped?: (mapped: Mapped) => void): void {
    this.#unmapped.add({ facts, onMapped });
  }

  /** For a source that stores the rows itself, in one step with marking its input as done. */
  map(facts: Facts): Mapped | undefined {
    const rows = this.#mapper(facts, this.#history);
    this.#history.note(facts, rows);
    return rows;
  }

  /** Stores what the process says about itself along with its requests. Call it after `open`. */
  sendReports(source: ReportSource): void {
    this.#delivery?.sendReports(source);
  }

  /** Maps at once all that was added. */
  settle(): void {
    this.#unmapped.drain();
  }

  /** Counts a request that gave no row. */
  countFailure(error: unknown): void {
    this.#delivery?.countLoss("mapping_failed");
    report(error);
  }

  /** `finish` runs synchronously when the process is about to end, before the last batch is saved. */
  beforeProcessEnd(finish: () => void): void {
    this.#finishers.push(finish);
  }

  /** Resolves true once all that was added can be queried, as `Delivery.flush` says. */
  async flush(timeoutMs?: number): Promise<boolean> {
    this.settle();
    return this.#delivery?.flush(timeoutMs) ?? false;
  }

  async close(): Promise<void> {
    this.settle();
    await this.#delivery?.close();
    this.#stopWatching?.();
  }

  #deliver({ facts, onMapped }: Arrival): void {
    let rows: Mapped | undefined;
    try {
      rows = this.map(facts);
      if (rows) this.#delivery?.add(rows);
    } catch (error) {
      if (facts.only) report(error);
      else this.countFailure(error);
    }
    if (onMapped) guard(() => onMapped(rows ?? {}));
  }
}
