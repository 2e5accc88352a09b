import express from "express";
import pg from "pg";

const pool = new pg.Pool({ connectionString: process.env.PGURL, max: 1, allowExitOnIdle: true });
const app = express();

app.get("/orders/:id", async (request, response) => {
  await pool.query("SELECT $1::text", [request.params.id]);
  await (await fetch(process.env.UPSTREAM)).text();
  console.log(`order ${request.params.id}`);
  response.json({});
});
app.get("/crashes/:id", () => {
  throw new TypeError("no such order");
});
app.get("/process", (_request, response) => {
  response.json({ pid: process.pid, uid: process.getuid(), node: process.versions.node });
});
app.use((_error, _request, response, _next) => response.status(500).json({}));

const server = app.listen(process.env.PORT, "127.0.0.1");
if (process.env.STOP_ON) process.on(process.env.STOP_ON, () => server.close(() => process.exit()));
