const { trace } = require("@opentelemetry/api");
const { recordCacheRead } = require("reqhouse");

const held = [];
const waiting = [];

function query(text) {
  const attributes = { "db.system.name": "sqlite", "db.query.text": text };
  trace.getTracer("app").startSpan("query", { attributes }).end();
}

const server = require("node:http").createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url, "http://app");
  for (let index = 0; index < Number(searchParams.get("queries")); index++) query(`SELECT ${index} FROM t`);
  response.setHeader("content-type", searchParams.get("type") ?? "text/html");
  if (pathname === "/cached") for (const isHit of [true, true, false]) recordCacheRead("pages", isHit);
  if (pathname === "/grow") held.push(new Array(2 ** 22).fill(1.5));
  if (pathname === "/close") server.close();
  if (pathname !== "/pair") response.end("ok");
  else if (waiting.push(response) === 2) for (const each of waiting) each.end("ok");
});
server.listen(process.env.PORT, "127.0.0.1");
