const { createHash } = require("node:crypto");
const { setTimeout: sleep } = require("node:timers/promises");
const compression = require("compression");
const express = require("express");

const app = express();
app.use(compression({ threshold: 0 }));
app.post("/echo/:id", express.json(), express.urlencoded(), (request, response) => {
  response.cookie("a", "1").json(request.body ?? null);
});
app.post("/raw", async (request, response) => {
  const body = Buffer.concat(await request.toArray());
  response.writeHead(200, { "Content-Type": "application/octet-stream", "X-Direct": "yes" }).end(body);
});
app.get("/text/:count", (request, response) => response.type("text").send("é".repeat(request.params.count)));
app.get("/reused", (_request, response) => {
  const buffer = Buffer.from("aa");
  response.write(buffer, () => response.end(buffer.fill("b")));
});
app.post("/slow-reader", async (request, response) => {
  await sleep(200);
  const before = { flowing: request.readableFlowing, isHeldBack: request.readableLength < 2 ** 20 };
  const hash = createHash("sha1");
  for await (const chunk of request) hash.update(chunk);
  response.json({ ...before, hash: hash.digest("hex") });
});
app.get("/fast-writer", (_request, response) => {
  let writes = 1;
  while (response.write(Buffer.alloc(4096, "x"))) writes++;
  response.on("drain", () => response.end(`\n${writes}`));
});
app.all("/status/:code", (request, response) => response.status(Number(request.params.code)).send("said"));
app.listen(process.env.PORT, "127.0.0.1");
