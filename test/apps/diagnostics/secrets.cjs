const compression = require("compression");
const express = require("express");
const logger = require("pino")();
const { captureException, defineRecorder, identify, redact, tag, track, visit } = require("reqhouse");

const mail = defineRecorder({ kind: "mail" });
const app = express().use(compression({ threshold: 0 }), express.json(), express.urlencoded());

function spread(value) {
  console.log("raw", value, { value }, encodeURIComponent(value));
  logger.info({ value });
  tag({ note: `about ${value}` });
  mail.record({ name: value, message: value, data: { value }, tags: { value } });
  track("signup", { value });
  visit("page", value);
  captureException(new Error(`bad ${value}`, { cause: value }));
}

app.post("/explicit", (request, response) => {
  spread(request.body.value);
  identify(request.body.value);
  redact(request.body.value);
  response.json(request.body);
});
app.post("/unasked", (request, response) => {
  console.log(request.body.value);
  response.end();
});
app.post("/login", (request, response) => {
  console.log(request.headers, request.url);
  logger.info({ body: request.body });
  if (request.body?.user) spread(request.body.user.password);
  response.cookie("sid", process.env.COOKIE).json({ access_token: process.env.ISSUED });
});
app.get("/reset/:token", (request, response) => response.send(`<a href="${request.url}">again</a>`));
app.get("/many-secrets", (_request, response) => {
  for (let index = 0; index < 3000; index++) redact(`card-${index % 1000}-end`);
  console.log("card-0-end card-999-end card-1000-end");
  response.end();
});
app.get("/tags", (_request, response) => {
  class ObjectId {
    toString = () => "abc123";
  }
  tag({ plan: "free", gone: "soon", seats: 3, at: new Date(0), user_name: "Ada", apiKey: "k" });
  tag({ plan: "pro", gone: null, nested: { a: 1n } });
  for (const junk of [undefined, null, "text", 5]) for (const call of [tag, identify]) call(junk);
  for (const junk of [undefined, null, "", Symbol.iterator]) redact(junk);
  identify(new ObjectId());
  response.end();
});
app.get("/many-tags", (_request, response) => {
  for (let index = 0; index < 100; index++) tag({ [`tag${index}`]: index });
  identify(9007199254740993n);
  response.end();
});
app.use((_request, response) => response.end());
app.use((error, _request, response, _next) => response.status(400).send(error.message));
app.listen(process.env.PORT, "127.0.0.1");
