import { once } from "node:events";
import { promisify } from "node:util";
import mysql from "mysql";
import { ADD, ALL, FIND, MISSING } from "../values.mjs";

export function connect() {
  const pool = mysql.createPool(`${process.env.MYSQL_URL}?connectionLimit=1`);
  const query = promisify(pool.query.bind(pool));
  const layer = {
    find: (id) => query(FIND, [id]),
    add: (id, email) => query(ADD, [id, email]),
    missing: (value) => query(MISSING, [value]),
    transaction: () =>
      new Promise((resolve) =>
        pool.getConnection((_error, connection) =>
          connection.beginTransaction(() =>
            connection.query(FIND, [1], () => connection.commit(() => resolve(connection.release()))),
          ),
        ),
      ),
    slow: () => query("select sleep(0.15)"),
    rows: () => once(pool.query(ALL).stream().resume(), "end"),
    callbacks: (n) => new Promise((resolve) => pool.query(FIND, [1], () => resolve(console.log(`n=${n}`)))),
  };
  return { mysql: layer };
}
