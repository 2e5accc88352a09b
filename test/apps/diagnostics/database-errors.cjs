// Makes statements fail in each library, and passes the error on in every usual way. Each value holds "zq" or 987654.
const { sql } = require("drizzle-orm");
const express = require("express");
const knex = require("knex");
const pino = require("pino")();
const { captureException } = require("reqhouse");
const { DataTypes, Sequelize } = require("sequelize");
const { createLogger, format, transports } = require("winston");

const { POSTGRES_URL, MYSQL_URL, PORT } = process.env;
const loggers = [format.json(), format.simple()].map((last) =>
  createLogger({
    format: format.combine(format.errors({ stack: true }), last),
    transports: [new transports.Console()],
  }),
);

const TAKEN = "zqann@example.test";
const note = `zq it's "zq",\nzq\\ (zq)`;
const ROWS = {
  duplicate: { email: TAKEN, note, age: 1 },
  check: { email: "zqbob", note, age: 987654 },
  type: { email: "zqbob", note, age: note },
};
const BROKEN = "insert into people values ('zqbob' 987654, 'zq')";

function libraries(url, client, pool, drizzle, marks) {
  const builder = knex({ client, connection: url });
  const sequelize = new Sequelize(url, { logQueryParameters: true });
  const columns = {
    email: { type: DataTypes.TEXT, primaryKey: true },
    note: DataTypes.TEXT,
    age: DataTypes.TEXT,
  };
  const people = sequelize.define("people", columns, { timestamps: false });
  const db = drizzle(pool);
  return {
    driver: (row) =>
      row ? pool.query(`insert into people values (${marks})`, Object.values(row)) : pool.query(BROKEN),
    drizzle: (row) =>
      db.execute(
        row ? sql`insert into people values (${row.email}, ${row.note}, ${row.age})` : sql.raw(BROKEN),
      ),
    knex: (row) => (row ? builder("people").insert(row) : builder.raw(BROKEN)),
    sequelize: (row) => (row ? people.create(row) : sequelize.query(BROKEN)),
  };
}

const pools = [
  new (require("pg").Pool)({ connectionString: POSTGRES_URL }),
  require("mysql2/promise").createPool(MYSQL_URL),
];
const servers = {
  postgres: libraries(
    POSTGRES_URL,
    "pg",
    pools[0],
    require("drizzle-orm/node-postgres").drizzle,
    "$1, $2, $3",
  ),
  mysql: libraries(MYSQL_URL, "mysql2", pools[1], require("drizzle-orm/mysql2").drizzle, "?, ?, ?"),
};

const app = express();
app.get("/:server/:library/:failure", async ({ params }) => {
  const run = async () => await servers[params.server][params.library](ROWS[params.failure]);
  const error = await run().catch((thrown) => thrown);
  const wrapped = new Error(`could not save: ${error.message}`, { cause: error });
  captureException(wrapped);
  captureException({ ...error });
  console.error(error);
  console.error("failed", { wrapped });
  pino.error(error);
  pino.error({ err: wrapped, error });
  for (const logger of loggers) logger.error("failed:", error);
  await run();
});
app.use((_error, _request, response, _next) => response.status(500).end());

Promise.all(
  pools.map(async (pool) => {
    await pool.query("create table people (email varchar(99) unique, note text, age int check (age < 200))");
    await pool.query(`insert into people values ('${TAKEN}', '', 1)`);
  }),
).then(() => app.listen(PORT, "127.0.0.1"));
