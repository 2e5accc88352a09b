// What the SQLite drivers have in common.
import { eq, sql } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { ADD, ALL, COUNT, FIND, MISSING, SCHEMA } from "../values.mjs";

export function synchronous(db) {
  db.exec(SCHEMA.join(";"));
  const early = db.prepare(FIND);
  return {
    find: (id) => (id % 2 ? db.prepare(FIND).get(id) : db.prepare(FIND).all(id)),
    add: (id, email) => db.prepare(ADD).run(id, email),
    missing: (value) => db.prepare(MISSING).get(value),
    transaction() {
      if (db.transaction) return db.transaction(() => early.get(1))();
      db.exec("BEGIN");
      early.get(1);
      db.exec("COMMIT");
    },
    busy: () => db.prepare(COUNT).get(),
    prepared: () => [early.get(1), early.all(2)],
    rows: () => [...db.prepare(ALL).iterate()],
    firstRow() {
      for (const _ of db.prepare(ALL).iterate()) break;
      early.get(1);
    },
  };
}

export function underDrizzle(db) {
  const users = sqliteTable("users", { id: integer(), email: text() });
  const find = (id, on = db) => on.select().from(users).where(eq(users.id, id)).all();
  return {
    find: (id) => find(id),
    add: (id, email) => db.insert(users).values({ id, email }),
    missing: (value) => db.all(sql`select id from missing where email = ${value}`),
    transaction: () => db.transaction((inside) => find(1, inside)),
  };
}
