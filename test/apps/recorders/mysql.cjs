// Callbacks alone, on connections that all requests share. Each request logs its number from every callback.
const { chain, serve } = require("./serve.cjs");

const pool = require("mysql").createPool(`${process.env.MYSQL_URL}?connectionLimit=1`);
const connection = require("mysql").createConnection(process.env.MYSQL_URL);
const mysql2Pool = require("mysql2").createPool({ uri: process.env.MYSQL_URL, connectionLimit: 1 });
const pgPool = new (require("pg").Pool)({ connectionString: process.env.POSTGRES_URL, max: 1 });

const styles = {
  pool: (done) => pool.query("SELECT 1", done),
  options: (done) => connection.query({ sql: "SELECT ?", values: [1] }, done),
  events: (done) => pool.query("SELECT 1").on("end", done),
  held: (done) =>
    pool.getConnection((_error, held) =>
      held.beginTransaction(() => held.commit(() => done(held.release()))),
    ),
  mysql2: (done) => mysql2Pool.query("SELECT 1", done),
  pg: (done) => pgPool.query("SELECT 1", done),
};

const route =
  (style) =>
  ({ n }) =>
    chain(n, (done) =>
      style((error) => {
        require("reqhouse").tag({ n });
        console.log(n);
        done(error);
      }),
    );

serve(Object.fromEntries(Object.entries(styles).map(([name, style]) => [name, route(style)])));
