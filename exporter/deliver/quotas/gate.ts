// "At most N requests per period": decides which requests are stored.
import { clock } from "../../../config/clock";
import { describeError } from "../../../config/errors";
import type { Config } from "../../../config/schema";
import { withDeadline } from "../../../schema/store/deadline";
import type { RequestRow } from "../../../schema/tables";
import { inBackground } from "../../runtime/background";
import { report } from "../../runtime/report";
import { RedisLink } from "../redis/link";
import { type Allowance, allowanceFinder } from "./allowances";

type Decide = (isWithinQuota: boolean) => void;
type Held = Map<Allowance, Decide[]>;

/** Held requests are only in memory, so this and the seal interval together must stay under a second. */
const HOLD_MS = 500;
const REDIS_PAUSE_MS = 1000;
const CLOCK_SKEW_MS = 60_000;

const COUNT = `
local before = {}
for index, key in ipairs(KEYS) do
  local untold, wanted, lifetime = unpack(ARGV, index * 3 - 2, index * 3)
  before[index] = redis.call('INCRBY', key, untold + wanted) - wanted
  redis.call('PEXPIRE', key, lifetime)
end
return before`;

export class QuotaGate {
  readonly #allowanceOf: (request: RequestRow) => Allowance | undefined;
  readonly #prefix: string;
  readonly #redis: RedisLink | undefined;
  /** The requests that wait for Redis's count, by round trip. `#gathering` has not been sent yet. */
  readonly #questions = new Map<Held, Promise<void>>();
  #gathering: Held | undefined;
  #askAgainAt = 0;

  constructor({ quotas, redisUrl, redis }: Config) {
    this.#allowanceOf = allowanceFinder(quotas);
    this.#prefix = `${redis.prefix}:quota:`;
    this.#redis = redisUrl ? new RedisLink(redisUrl) : undefined;
    // Connecting may take longer than a request is held, so it is not left to the first one.
    inBackground(() =>
      clock.setImmediate(() => this.#redis?.call((link) => link.ping()).catch(() => undefined)),
    );
  }

  /** Calls `decide` once: at once, or when Redis has answered. */
  pass(request: RequestRow, decide: Decide): void {
    const allowance = this.#allowanceOf(request);
    if (!allowance) decide(true);
    else if (this.#redis && allowance.used < allowance.limit && clock.monotonic() >= this.#askAgainAt) {
      const held = this.#gathering ?? this.#gather(this.#redis);
      if (!held.get(allowance)?.push(decide)) held.set(allowance, [decide]);
    } else decide(takeAlone(allowance));
  }

  /** Resolves once the requests that are held now have been decided. */
  async settle(): Promise<void> {
    await Promise.all(this.#questions.values());
  }

  /** Decides on all that is held without waiting for Redis. */
  release(): void {
    for (const held of this.#questions.keys()) decideAlone(held);
  }

  close(): void {
    this.#redis?.close();
  }

  /** One round trip serves all the requests that finish in this turn of the event loop. */
  #gather(redis: RedisLink): Held {
    const held: Held = new Map();
    const question = async (): Promise<void> => {
      await new Promise((resolve) => clock.setImmediate(resolve));
      this.#gathering = undefined;
      try {
        await this.#ask(redis, held);
      } catch (error) {
        this.#askAgainAt = clock.monotonic() + REDIS_PAUSE_MS;
        decideAlone(held);
        report(new Error(`${describeError(error)} (each process counts its quotas alone)`));
      }
      this.#questions.delete(held);
    };
    this.#gathering = held;
    this.#questions.set(held, inBackground(question));
    return held;
  }

  async #ask(redis: RedisLink, held: Held): Promise<void> {
    const keys = [...held.keys()].map(({ key }) => this.#prefix + key);
    const told = [...held.keys()].map(({ untold }) => untold);
    const args = [...held].flatMap(([{ untold, forgetAt }, { length }]) => [
      untold,
      length,
      forgetAt + CLOCK_SKEW_MS - clock.now(),
    ]);
    for (const allowance of held.keys()) allowance.untold = 0;
    try {
      const answer = redis.call((link) => link.eval(COUNT, keys.length, ...keys, ...args));
      const usedBefore = (await withDeadline(answer, HOLD_MS, redis.label)) as number[];
      for (const [index, [allowance, waiting]] of [...held].entries()) {
        // A Redis that has lost its data counts from 0 again, but this process does not.
        allowance.used = Math.max(allowance.used, usedBefore[index] ?? 0);
        for (const decide of waiting) decide(allowance.used++ < allowance.limit);
      }
      held.clear();
    } catch (error) {
      for (const [index, allowance] of [...held.keys()].entries()) allowance.untold += told[index] ?? 0;
      throw error;
    }
  }
}

function takeAlone(allowance: Allowance): boolean {
  if (allowance.used >= allowance.limit) return false;
  allowance.used++;
  allowance.untold++;
  return true;
}

function decideAlone(held: Held): void {
  for (const [allowance, waiting] of held) for (const decide of waiting) decide(takeAlone(allowance));
  held.clear();
}
