// The handler goes on in three stages after its client has left. The test lets each begin with a request to /go.
const { EventEmitter, once } = require("node:events");
const { Pool } = require("pg");

const pool = new Pool({ connectionString: process.env.POSTGRES_URL });
const signals = new EventEmitter();

require("express")()
  .get("/go", (_request, response) => response.json(signals.emit("go")))
  .get("/charge/:id", async (request, response) => {
    console.log("charging");
    await once(response, "close");
    await pool.query("SELECT pg_sleep(1)");
    console.log("charged");

    await once(signals, "go");
    await pool.query("SELECT 2 AS late");
    console.log(`saved with ${request.query.token}`);

    await once(signals, "go");
    for (let line = 0; line < 500; line++) console.log(`line ${line}`);
    throw new RangeError("too late");
  })
  .use((_error, _request, response, _next) => response.status(500).end())
  .listen(process.env.PORT, "127.0.0.1");
