import { DatabaseSync } from "node:sqlite";
import { synchronous } from "./sqlite.mjs";

export function connect() {
  const db = new DatabaseSync(":memory:");
  const store = db.createTagStore();
  const tagged = () => store.get`select id from users where id = ${1}`;
  return { "node-sqlite": { ...synchronous(db), tagged } };
}
