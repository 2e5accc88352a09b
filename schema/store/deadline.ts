// Timers that never keep the process alive.

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Rejects with the code NO_ANSWER if `work` takes longer. It does not stop the work. */
export function withDeadline<Result>(work: Promise<Result>, timeoutMs: number, who: string): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void =>
      reject(
        Object.assign(new Error(`${who} did not answer within ${timeoutMs / 1000} s`), { code: "NO_ANSWER" }),
      );
    // If the app has blocked the event loop, the answer may be there, unread. The immediate runs after it is read.
    const timer = setTimeout(() => setImmediate(giveUp), Math.min(timeoutMs, LONGEST_TIMER_MS)).unref();
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

const FIRST_PAUSE_MS = 400;
const LONGEST_PAUSE_MS = 10_000;

/** Doubles with each failure, with jitter so that many processes do not return at once. */
export function backoffMs(failures: number, random: number = Math.random()): number {
  return Math.min(FIRST_PAUSE_MS * 2 ** (failures - 1), LONGEST_PAUSE_MS) * (0.5 + random / 2);
}
