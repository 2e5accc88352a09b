import { once } from "node:events";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import * as imported from "mariadb";
import * as callbacks from "mariadb/callback";
import older from "mariadb-3.4";
import { ADD, ALL, FIND, MISSING } from "../values.mjs";

const { port } = new URL(process.env.MYSQL_URL);
export const OPTIONS = {
  host: "127.0.0.1",
  port: Number(port),
  user: "root",
  database: "test",
  connectionLimit: 1,
  // The defaults are too short for a busy machine.
  connectTimeout: 60_000,
  acquireTimeout: 60_000,
  pingTimeout: 60_000,
};

function promised(mariadb, options) {
  // Otherwise the pool may send a ROLLBACK when it gets a connection back.
  const pool = mariadb.createPool({ ...OPTIONS, noControlAfterUse: true, ...options });
  const held = async (work) => {
    const connection = await pool.getConnection();
    return work(connection).finally(() => connection.release());
  };
  return {
    find: (id) => (id % 2 ? pool.query(FIND, [id]) : pool.execute(FIND, [id])),
    add: (id, email) => pool.query(ADD, [id, email]),
    missing: (value) => pool.execute(MISSING, [value]),
    transaction: () =>
      held(async (connection) => {
        await connection.beginTransaction();
        await connection.query(FIND, [1]);
        await connection.commit();
      }),
    slow: () => pool.query("select sleep(0.15)"),
    rows: () => held((connection) => connection.queryStream(ALL).toArray()),
    prepared: () =>
      held(async (connection) => {
        const statement = await connection.prepare(FIND);
        await statement.execute([1]);
        await statement.executeStream([2]).toArray();
        statement.close();
      }),
    bulk: () => pool.batch("update users set id = id where id = ?", [[1], [2]]),
    callbacks: (n) =>
      held((connection) =>
        once(
          connection.queryStream(FIND, [1]).on("data", () => console.log(`n=${n}`)),
          "end",
        ),
      ),
    async fresh() {
      const connection = await mariadb.createConnection({ ...OPTIONS, initSql: "set @ready = 1" });
      await connection.query(ALL);
      await connection.end();
    },
  };
}

function withCallbacks() {
  const pool = callbacks.createPool(OPTIONS);
  const query = promisify(pool.query.bind(pool));
  return {
    find: (id) => query(FIND, [id]),
    add: (id, email) => query(ADD, [id, email]),
    missing: (value) => query(MISSING, [value]),
    callbacks: (n) => new Promise((resolve) => pool.query(FIND, [1], () => resolve(console.log(`n=${n}`)))),
  };
}

export function connect() {
  return {
    mariadb: promised(imported),
    "mariadb-required": promised(createRequire(import.meta.url)("mariadb"), { pipelining: false }),
    "mariadb-3.4": promised(older),
    "mariadb-callbacks": withCallbacks(),
  };
}
