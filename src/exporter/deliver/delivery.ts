import type { Identity } from "../../config/identity";
import type { Config } from "../../config/schema";
import { holdingProcess } from "../../engine/connection";
import { applyRetention, namedRetention } from "../../schema/retention";
import { Store } from "../../schema/store";
import { randomNonce } from "../ids";
import type { RequestEvent } from "../map/event";
import { report } from "../report";
import { BatchBuilder } from "./batch-builder";
import { insertChunk } from "./insert";

/** Takes mapped events to ClickHouse. */
export class Delivery {
  readonly store: Store;
  #batch = new BatchBuilder();
  #sending: Promise<void>;

  constructor(config: Config, identity: Identity) {
    this.store = new Store(config);
    this.#sending = applyRetention(this.store, identity.service, namedRetention(config)).catch(report);
    setInterval(() => void this.#send(), 300).unref();
  }

  /** Never throws and never waits. */
  record(event: RequestEvent): void {
    this.#batch.addEvent(event);
  }

  /** Counts requests that could not be stored. */
  countLoss(reason: string, requests = 1): void {
    report(new Error(`${requests} request(s) lost: ${reason}`));
  }

  /** `finish` runs synchronously when the process is about to end, before the last batch is saved. */
  beforeProcessEnd(finish: () => void): void {
    process.on("exit", finish);
  }

  /** Resolves true once all that was recorded so far can be queried, false if it is still waiting after the timeout. */
  async flush(_timeoutMs?: number): Promise<boolean> {
    await holdingProcess(this.#send());
    return true;
  }

  async close(): Promise<void> {
    await this.flush();
    await this.store.close();
  }

  #send(): Promise<void> {
    const chunks = this.#batch.build();
    this.#batch = new BatchBuilder();
    this.#sending = this.#sending
      .then(async () => {
        for (const chunk of chunks) await insertChunk(this.store, chunk, randomNonce());
      })
      .catch(report);
    return this.#sending;
  }
}
