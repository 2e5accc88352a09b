import { clock } from "../../config/clock";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Rejects with the code NO_ANSWER if `work` takes longer. It neither stops the work nor keeps the process alive. */
export function withDeadline<Result>(work: Promise<Result>, timeoutMs: number, who: string): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void =>
      reject(
        Object.assign(new Error(`${who} did not answer within ${timeoutMs / 1000} s`), { code: "NO_ANSWER" }),
      );
    // If the app has blocked the event loop, the answer may be there, unread. The immediate runs after it is read.
    const timer = clock
      .setTimeout(() => clock.setImmediate(giveUp), Math.min(timeoutMs, LONGEST_TIMER_MS))
      .unref();
    work.then(resolve, reject).finally(() => clock.clearTimer(timer));
  });
}
