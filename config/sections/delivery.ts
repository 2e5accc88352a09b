import * as v from "valibot";
import { converted, count, duration, flag, section, size, text } from "../values";

const redisUrl = converted<string, string>("a URL like redis(s)://user:password@host:port/db", (input) =>
  /^rediss?:$/.test(new URL(String(input)).protocol) ? String(input) : undefined,
);

export const deliveryKeys = {
  spool: v.optional(
    section({
      /** For all processes of one data directory together. */
      maxSize: v.optional(size, "512MB"),
      /** For each process, and only while the directory cannot be written. */
      maxMemory: v.optional(size, "32MB"),
    }),
    {},
  ),
  /** How long ClickHouse may take to answer before the call is given up and tried again. */
  deliveryTimeout: v.optional(duration, "20s"),
  redisUrl: v.optional(redisUrl),
  redis: v.optional(
    section({
      /** With `false` the app only enqueues, and `reqhouse worker` delivers. */
      drain: v.optional(flag, true),
      prefix: v.optional(text, "reqhouse"),
      /** How long an entry stays with a silent consumer before another takes it. */
      claimAfter: v.optional(duration, "10s"),
      /** With this many entries the stream counts as full. */
      maxEntries: v.optional(count, 100_000),
    }),
    {},
  ),
};
