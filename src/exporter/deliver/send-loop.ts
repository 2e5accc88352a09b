import { errorCode } from "../../config/errors";
import { EngineUnavailableError } from "../../engine/chdb";
import { report } from "../report";
import type { Sender } from "./sender";
import { backoffMs } from "./waiting";

/** Every insert costs the app CPU and ClickHouse a part. */
const PAUSE_AFTER_WORK_MS = 700;
const PAUSE_WITHOUT_ENGINE_MS = 60_000;
const CLOSED_SOCKET = ["ECONNRESET", "EPIPE"];

/** Runs a sender's rounds one at a time, and backs off while they fail. */
export class SendLoop {
  readonly #sender: Sender;
  #queue: Promise<unknown> = Promise.resolve();
  #running = 0;
  #failures = 0;
  #dueAt = 0;
  #lacksEngine = false;

  constructor(sender: Sender) {
    this.#sender = sender;
  }

  /** True once it is known that there is no store to deliver to. */
  get lacksEngine(): boolean {
    return this.#lacksEngine;
  }

  /** Starts a round if one is due. */
  poke(): void {
    const startedAt = performance.now();
    if (this.#running > 0 || startedAt < this.#dueAt) return;
    void this.#run(async () => {
      if ((await this.#sender.sendSome()) > 0) this.#dueAt = startedAt + PAUSE_AFTER_WORK_MS;
    });
  }

  /** Resolves with false if it failed. */
  sendAll(): Promise<boolean> {
    return this.#run(() => this.#sender.sendAll());
  }

  close(): void {
    this.#sender.store.reset();
  }

  #run(round: () => Promise<unknown>): Promise<boolean> {
    this.#running++;
    const outcome = this.#queue.then(async () => {
      try {
        await round();
        this.#failures = 0;
      } catch (error) {
        this.#onFailure(error);
      }
      this.#running--;
      return this.#failures === 0;
    });
    this.#queue = outcome;
    return outcome;
  }

  #onFailure(error: unknown): void {
    this.#dueAt = performance.now() + backoffMs(++this.#failures);
    if (error instanceof EngineUnavailableError) {
      if (!this.#lacksEngine) report(error);
      this.#lacksEngine = true;
      this.#dueAt += PAUSE_WITHOUT_ENGINE_MS;
    } else if (this.#failures > 1 || !CLOSED_SOCKET.includes(errorCode(error))) {
      const reason = this.#sender.store.store.connection.explain(error);
      report(new Error(`${reason} (requests wait in the spool)`, { cause: error }));
    }
  }
}
