import Redis from "ioredis";
import mysql from "mysql2/promise";
import { tag } from "reqhouse";
import { callUpstream } from "./upstream";

/** Makes `count` queries, one cache read, one call, one log line and one tag. */
export async function work(count) {
  // Each route's bundle has its own copy of this module.
  globalThis.pool ??= mysql.createPool({ uri: process.env.DATABASE_URL, connectionLimit: 1 });
  globalThis.redis ??= new Redis(process.env.REDIS_URL);
  for (let id = 1; id <= Number(count); id++) await globalThis.pool.query("SELECT ? AS id", [id]);
  await globalThis.redis.get("price");
  await callUpstream(count);
  tag({ count });
  return `worked ${count}`;
}
