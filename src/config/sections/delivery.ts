import * as v from "valibot";
import { converted } from "../values";

const redisUrl = converted<string, string>("a URL like redis(s)://user:password@host:port/db", (input) =>
  /^rediss?:$/.test(new URL(String(input)).protocol) ? String(input) : undefined,
);

export const deliveryKeys = {
  redisUrl: v.optional(redisUrl),
};
