import type { Redis } from "ioredis";
import type { Config } from "../../../config/schema";
import { randomNonce } from "../../runtime/ids";
import { report } from "../../runtime/report";
import { type Batch, batchName, parseBatchName } from "../batch/batch-format";
import type { Shipment } from "../spool/shipment";
import { RedisLink } from "./link";
import { ADD, GROUP, REMOVE, REPLACE_PUSHED, type RedisKeys, redisKeys } from "./scripts";

type StreamEntry = [id: Buffer, fields: Buffer[]];

/** An entry's id, and why it is set aside or `""`. */
export type Verdict = [id: string, reason: string];

const FORGET_CONSUMER_MS = 3_600_000;

/** The shipments that wait in a Redis stream, shared out by a consumer group. */
export class RedisSpool {
  readonly link: RedisLink;
  readonly keys: RedisKeys;
  readonly #settings: Config["redis"];
  readonly #consumer = `${process.pid}-${randomNonce()}`;
  #lastTaken: string | undefined;

  constructor(url: string, settings: Config["redis"]) {
    this.keys = redisKeys(settings.prefix);
    this.#settings = settings;
    this.link = new RedisLink(url, async (redis) => {
      // Neither is needed to work, and a hosted Redis may forbid them.
      await Promise.allSettled([this.#warnOfEviction(redis), this.#forgetDeadConsumers(redis)]);
    });
  }

  async add(batches: Batch[]): Promise<void> {
    await this.#run(ADD, this.#settings.maxEntries, ...entryArguments(batches));
  }

  /** The one that this process failed to deliver, else one that a silent consumer holds, else a new one. */
  async take(): Promise<Shipment | undefined> {
    const key = this.keys.batches;
    const entry = await this.link.call(async (redis) => {
      if ((await redis.xlen(key)) === 0) return undefined;
      const [retried] = this.#lastTaken
        ? await redis.xrangeBuffer(key, this.#lastTaken, this.#lastTaken)
        : [];
      return retried ?? this.#claim(redis);
    });
    this.#lastTaken = entry && String(entry[0]);
    return entry && this.#shipmentOf(entry);
  }

  /** The oldest one up to the id `last`, whoever holds it. */
  async takeAny(last: string): Promise<Shipment | undefined> {
    const [entry] = await this.oldest("batches", 1, last);
    return entry && this.#shipmentOf(entry);
  }

  oldest(stream: "batches" | "requests", count: number, last = "+"): Promise<StreamEntry[]> {
    return this.link.call((redis) => redis.xrangeBuffer(this.keys[stream], "-", last, "COUNT", count));
  }

  async lastId(stream: "batches" | "requests"): Promise<string> {
    const [entry] = await this.link.call((redis) =>
      redis.xrevrangeBuffer(this.keys[stream], "+", "-", "COUNT", 1),
    );
    return String(entry?.[0] ?? "0-0");
  }

  /** False, and nothing changes, if another process has taken one of the entries. */
  async replacePushed(verdicts: Verdict[], batches: Batch[]): Promise<boolean> {
    return (await this.#run(REPLACE_PUSHED, JSON.stringify(verdicts), ...entryArguments(batches))) === 1;
  }

  async #claim(redis: Redis): Promise<StreamEntry | undefined> {
    const key = this.keys.batches;
    try {
      const idle = [this.#consumer, this.#settings.claimAfter, "0", "COUNT", 1];
      const [, [claimed]] = (await redis.callBuffer("XAUTOCLAIM", key, GROUP, ...idle)) as [
        Buffer,
        StreamEntry[],
      ];
      if (claimed) return claimed;
    } catch (error) {
      if (!String(error).includes("NOGROUP")) throw error;
      await redis.xgroup("CREATE", key, GROUP, "0");
    }
    const read = await redis.xreadgroupBuffer(
      "GROUP",
      GROUP,
      this.#consumer,
      "COUNT",
      1,
      "STREAMS",
      key,
      ">",
    );
    return (read as [Buffer, StreamEntry[]][] | null)?.[0]?.[1][0];
  }

  #shipmentOf([id, fields]: StreamEntry): Shipment {
    const batches = batchesIn(fields);
    if (batches) return { batches, isFresh: false, remove: () => this.#run(REMOVE, id) };
    const reason = `not a batch that this version can read; push JSON to ${this.keys.requests}`;
    report(
      new Error(`the entry ${id} of ${this.keys.batches} is ${reason} (set aside in ${this.keys.rejected})`),
    );
    return { batches: [], isFresh: true, remove: () => this.#run(REMOVE, id, reason) };
  }

  #run(script: string, ...args: (string | number | Buffer)[]): Promise<unknown> {
    const keys = Object.values(this.keys);
    return this.link.call((redis) => redis.eval(script, keys.length, ...keys, ...args));
  }

  async #warnOfEviction(redis: Redis): Promise<void> {
    const policy = /^maxmemory_policy:(\S+)/m.exec(await redis.info("memory"))?.[1];
    if (!policy || policy === "noeviction") return;
    const risk = policy.startsWith("allkeys") ? "requests that wait there" : "the counts of quotas";
    report(
      new Error(`${this.link.label} has maxmemory-policy ${policy} and may evict ${risk}; use noeviction`),
    );
  }

  async #forgetDeadConsumers(redis: Redis): Promise<void> {
    const consumers = (await redis.xinfo("CONSUMERS", this.keys.batches, GROUP)) as (string | number)[][];
    for (const [, name, , pending, , idle] of consumers) {
      if (pending === 0 && Number(idle) > FORGET_CONSUMER_MS)
        await redis.xgroup("DELCONSUMER", this.keys.batches, GROUP, String(name));
    }
  }
}

function entryArguments(batches: Batch[]): (string | Buffer)[] {
  const hasLosses = batches.some(({ label }) => label.requests === 0);
  return [String(hasLosses), ...batches.flatMap(({ label, bytes }) => [batchName(label), bytes])];
}

export function fieldPairs(fields: Buffer[]): [name: string, value: Buffer][] {
  return fields.flatMap((value, index) => (index % 2 === 1 ? [[String(fields[index - 1]), value]] : []));
}

/** Undefined unless every field is a batch. */
export function batchesIn(fields: Buffer[]): Batch[] | undefined {
  const batches = fieldPairs(fields).map(([name, bytes]) => ({ label: parseBatchName(name), bytes }));
  return batches.every((batch): batch is Batch => batch.label !== undefined) ? batches : undefined;
}
