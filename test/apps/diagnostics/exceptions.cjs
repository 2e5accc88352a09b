const { once } = require("node:events");
const express = require("express");
const { captureException, redact } = require("reqhouse");

class PaymentError extends Error {}
class CardError extends PaymentError {}
class Expected extends Error {}
class VeryExpected extends Expected {}
const refuse = () => {
  throw new Error("refused");
};
const hostile = new Proxy({}, { get: refuse, ownKeys: refuse, getPrototypeOf: refuse });

const oddities = {
  string: () => "just text",
  object: () => ({ code: 7 }),
  getters: () =>
    Object.defineProperties(new Error("x"), { message: { get: refuse }, stack: { get: refuse } }),
  proxy: () => hostile,
  cycle() {
    const first = new Error("first");
    first.cause = new TypeError("second", { cause: first });
    return first;
  },
  aggregate: () => new AggregateError([new RangeError("one"), "two"], "all failed"),
  nestedStack: () => new Error("remote said:\n    at fake (/srv/other.js:1:1)"),
  byName: () => new VeryExpected("a"),
  byClass: () => new URIError("b"),
  byPattern: () => new Error("socket hang up"),
};

const app = express();
app.get("/pay/:id", (request) => {
  throw new CardError(`declined ${request.params.id}`, { cause: new Error("bank is down") });
});
app.get("/missing", (_request, _response, next) => next(Object.assign(new Error("none"), { status: 404 })));
app.get("/odd/:kind", (request, _response, next) => next(oddities[request.params.kind]()));
app.get("/report", (_request, response) => {
  captureException(new SyntaxError("shrugged off"), { job: "sync" });
  captureException(null);
  response.send("ok");
});
app.get("/report-and-throw", () => {
  const error = new Error("twice");
  captureException(error);
  throw error;
});
app.get("/afterwards", async (_request, response) => {
  await once(response.send("ok"), "close");
  redact("marmalade");
  throw new Error("no marmalade");
});
app.get("/many", () => {
  for (let index = 0; index < 50; index++) captureException(new Error(`number ${index}`));
  throw new RangeError("the last straw");
});
app.use((error, _request, _response, next) => next(error));
app.use((error, request, response, _next) => {
  if (!response.headersSent) response.status(request.path === "/missing" ? error.status : 500).send("sorry");
});
app.listen(process.env.PORT, "127.0.0.1");
