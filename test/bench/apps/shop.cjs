// The app under measurement. BENCH_MIDDLEWARE adds a peer that is a middleware; BENCH_POSTGRES adds the SQL route;
// BENCH_TIMER_MS starts a timer of that length in each request.
const express = require("express");
const { BENCH_MIDDLEWARE, BENCH_POSTGRES, BENCH_LOG, BENCH_TIMER_MS } = process.env;

const app = express();
let logged = 0;
let swaggerStats;
if (BENCH_MIDDLEWARE === "pino-http") {
  const customSuccessMessage = () => `request ${++logged}`;
  app.use(require("pino-http")({ customSuccessMessage }, require("pino").destination(BENCH_LOG)));
} else if (BENCH_MIDDLEWARE === "swagger-stats") {
  swaggerStats = require("swagger-stats");
  app.use(swaggerStats.getMiddleware({}));
}
app.use(express.json());

const endWindow = () => {};
if (BENCH_TIMER_MS)
  app.use((_request, _response, next) => {
    setTimeout(endWindow, Number(BENCH_TIMER_MS)).unref();
    next();
  });

app.get("/products/:id", (request, response) => {
  response.json({ id: request.params.id, name: "Lamp", price: 49, inStock: true });
});

if (BENCH_POSTGRES) {
  const pool = new (require("pg").Pool)({ connectionString: BENCH_POSTGRES });
  const log = require("pino")(require("pino").destination(BENCH_LOG));
  app.get("/orders/:id", async (request, response) => {
    const { id } = request.params;
    const answers = [];
    for (const name of ["customer", "address", "basket", "voucher", "payment"]) {
      const { rows } = await pool.query(`SELECT $1::int + 1 AS ${name} WHERE $1::int >= 0`, [id]);
      answers.push(rows[0]);
    }
    log.info({ id }, "order loaded");
    response.json(answers);
  });
}

// Resident memory rises and falls with garbage collection, so one reading says little.
const rssSamples = [];
setInterval(() => rssSamples.push(process.memoryUsage.rss()), 100);

process.on("message", async () => {
  await globalThis.flushTelemetry?.();
  const { user, system } = process.cpuUsage();
  const counted = swaggerStats ? swaggerStats.getCoreStats().all.responses : logged;
  process.send({
    cpuUs: user + system,
    rssSamples: rssSamples.splice(0),
    counted: counted || globalThis.serverSpans,
  });
});
process.on("disconnect", () => process.exit());
const server = app.listen(0, "127.0.0.1", () => process.send({ port: server.address().port }));
