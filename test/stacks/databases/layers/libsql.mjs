import { mkdtempSync } from "node:fs";
import { createRequire } from "node:module";
import { createClient } from "@libsql/client";
import { drizzle } from "drizzle-orm/libsql";
import Database from "libsql";
import PromisedDatabase from "libsql/promise";
import { ADD, ALL, FIND, MISSING, SCHEMA } from "../values.mjs";
import { synchronous, underDrizzle } from "./sqlite.mjs";

async function promised() {
  const db = new PromisedDatabase(":memory:");
  await db.exec(SCHEMA.join(";"));
  return {
    find: async (id) => (await db.prepare(FIND)).all(id),
    add: async (id, email) => (await db.prepare(ADD)).run(id, email),
    missing: async (value) => (await db.prepare(MISSING)).all(value),
    rows: async () => [...(await (await db.prepare(ALL)).iterate())],
  };
}

function ofClient(client) {
  return {
    find: (id) => client.execute({ sql: FIND, args: [id] }),
    add: (id, email) => client.execute(ADD, [id, email]),
    missing: (value) => client.execute(MISSING, [value]),
    async transaction() {
      const transaction = await client.transaction("deferred");
      await transaction.execute({ sql: FIND, args: [1] });
      await transaction.commit();
    },
    atomicBatch: () => client.batch([[FIND, [1]], { sql: FIND, args: [2] }]),
  };
}

export async function connect() {
  const client = createClient({ url: `file:${mkdtempSync("libsql-")}/db`, concurrency: 1 });
  await client.executeMultiple(SCHEMA.join(";"));
  const remote = { url: process.env.LIBSQL_URL, concurrency: 1 };
  return {
    libsql: synchronous(new Database(":memory:")),
    "libsql-promise": await promised(),
    "libsql-client": ofClient(client),
    "libsql-remote": ofClient(createClient(remote)),
    "libsql-remote-required": ofClient(createRequire(import.meta.url)("@libsql/client").createClient(remote)),
    "drizzle-libsql": underDrizzle(drizzle({ client })),
  };
}
