import { clock } from "../../../config/clock";
import { backoffMs } from "../../runtime/backoff";

/** Runs rounds of one kind of work one at a time, and backs off while they fail. */
export class RetryLoop {
  readonly #onFailure: (error: unknown, failures: number) => void;
  #queue: Promise<unknown> = Promise.resolve();
  #running = 0;
  #failures = 0;
  #dueAt = 0;

  constructor(onFailure: (error: unknown, failures: number) => void) {
    this.#onFailure = onFailure;
  }

  get isRunning(): boolean {
    return this.#running > 0;
  }

  /** No round falls due within that time from now. */
  pause(ms: number): void {
    this.#dueAt = Math.max(this.#dueAt, clock.monotonic() + ms);
  }

  /** Ends a pause, unless it is for a failure. */
  hurry(): void {
    if (this.#failures === 0) this.#dueAt = 0;
  }

  runIfDue(round: () => Promise<unknown>): void {
    if (!this.isRunning && clock.monotonic() >= this.#dueAt) this.run(round).catch(() => undefined);
  }

  /** Runs it after the rounds before it, due or not. */
  run<Result>(round: () => Promise<Result>): Promise<Result> {
    this.#running++;
    const outcome = this.#queue.then(round);
    this.#queue = outcome
      .then(
        () => {
          this.#failures = 0;
        },
        (error: unknown) => {
          this.pause(backoffMs(++this.#failures));
          this.#onFailure(error, this.#failures);
        },
      )
      .finally(() => this.#running--);
    return outcome;
  }
}
