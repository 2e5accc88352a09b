// Every pool has one connection, and is in use before the server listens.
const { once } = require("node:events");
const { chain, SECRET, times } = require("./serve.cjs");

exports.sqlRoutes = async ({ pg, mysql }) => {
  const pgPool = new pg.Pool({ connectionString: process.env.POSTGRES_URL, max: 1 });
  const pool = mysql.createPool({ uri: process.env.MYSQL_URL, connectionLimit: 1 });
  const promised = pool.promise();
  const connection = mysql.createConnection(process.env.MYSQL_URL);
  const prepared = await connection.promise().prepare("SELECT ? AS prepared");
  await pgPool.query("SELECT 1");
  await promised.query("SELECT 1");
  const withClient = async (work) => {
    const client = await pgPool.connect();
    return work(client).finally(() => client.release());
  };
  const reusedConfig = { text: "SELECT 1", callback: () => reusedConfig.done() };

  return {
    pgPromise: ({ n }) => times(n, (index) => pgPool.query("SELECT $1::int", [index])),
    pgCallback: ({ n }) => chain(n, (done) => pgPool.query("SELECT 1", done)),
    pgClient: ({ n }) => withClient((client) => times(n, () => client.query({ text: "SELECT 1" }))),
    pgConnectCallback: ({ n }) =>
      chain(n, (done) =>
        pgPool.connect((_error, client, release) =>
          client.query("SELECT 1", (error) => done(error, release())),
        ),
      ),
    pgStream: ({ n }) =>
      withClient((client) => times(n, () => once(client.query(new pg.Query("SELECT 1")), "end"))),
    pgConfigCallback: ({ n }) =>
      withClient(async (client) => {
        const { callback } = reusedConfig;
        await chain(n, (done) => client.query(Object.assign(reusedConfig, { done })));
        if (reusedConfig.callback !== callback) throw new Error("the config was changed");
      }),
    pgNamed: ({ n }) =>
      withClient((client) =>
        times(n, (index) => client.query(index ? { name: "one" } : { name: "one", text: "SELECT 1" })),
      ),
    mysqlQuery: ({ n }) => times(n, (index) => promised.query("SELECT ?", [index])),
    mysqlExecute: ({ n }) => times(n, (index) => promised.execute("SELECT ?", [index])),
    mysqlQueryCallback: ({ n }) => chain(n, (done) => pool.query("SELECT 1", done)),
    mysqlExecuteCallback: ({ n }) => chain(n, (done) => pool.execute("SELECT ?", [1], done)),
    mysqlGetConnection: ({ n }) =>
      chain(n, (done) =>
        pool.getConnection((_error, held) => held.query("SELECT 1", (error) => done(error, held.release()))),
      ),
    mysqlShared: ({ n }) => chain(n, (done) => connection.query({ sql: "SELECT 1" }, done)),
    mysqlPrepared: ({ n }) => times(n, (index) => prepared.execute([index])),
    mysqlStream: ({ n }) => times(n, () => connection.query("SELECT ? LIMIT 0", [1]).stream().toArray()),

    async story() {
      await pgPool.query("CREATE TEMP TABLE IF NOT EXISTS notes (id int, body text)");
      await pgPool.query(" -- nothing\n");
      await pgPool.query(`INSERT INTO notes VALUES (1, '${SECRET}'), (2, $$${SECRET}$$) /* ${SECRET} */`);
      await times(5, (id) => pgPool.query(`SELECT body FROM notes WHERE id = ${id}`));
      await pgPool.query("SELECT pg_sleep(0.15), $1::text", [SECRET]);
      await pgPool.query(`SELECT '${SECRET}'::int`).catch(() => {});
      await promised.query(`SELECT "${SECRET}" IN (?)`, [[SECRET, 2, 3]]);
      await promised.execute("SELECT ? FROM missing", [SECRET]).catch(() => {});
    },
    async flood({ n }) {
      await times(n, (index) => pgPool.query(`SELECT 1 AS column_${index}`));
      await times(6, () => pgPool.query("SELECT 1 AS late"));
      await pgPool.query("SELECT 1 / 0").catch(() => {});
      await pgPool.query("SELECT pg_sleep(0.15)");
    },
    pgStack: () =>
      withClient(async function caller(client) {
        await client.query("SELECT 1 / 0");
      }).catch((error) => error.stack),
    leave() {
      pgPool.query("SELECT pg_sleep(0.3)");
    },
    /** With no listener, the error of a streamed query is an uncaught exception. */
    unhandledStream: () =>
      new Promise((resolve) => {
        process.once("uncaughtException", (error) => resolve(error.code));
        mysql.createConnection(process.env.MYSQL_URL).query("SELECT * FROM missing");
      }),
  };
};
