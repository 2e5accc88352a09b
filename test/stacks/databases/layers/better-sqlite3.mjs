import Database from "better-sqlite3";
import { drizzle } from "drizzle-orm/better-sqlite3";
import { synchronous, underDrizzle } from "./sqlite.mjs";

export function connect() {
  const client = new Database(":memory:");
  return {
    "better-sqlite3": synchronous(client),
    "drizzle-better-sqlite3": underDrizzle(drizzle({ client })),
  };
}
