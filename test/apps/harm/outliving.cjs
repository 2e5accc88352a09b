// Each request leaves something behind that refers to its context for good.
const { AsyncResource } = require("node:async_hooks");
const express = require("express");
const { identify, tag, visit } = require("reqhouse");

const kept = [];
const nothing = () => {};
const LEAVE = {
  timer: () => setTimeout(nothing, 600_000).unref(),
  promise: async () => 1,
  callback: () => new AsyncResource("bound"),
};

express()
  .get("/heap", (_request, response) => {
    for (let round = 0; round < 3; round++) gc();
    const { heapUsed, external } = process.memoryUsage();
    response.json(heapUsed + external);
  })
  .get("/forget", (_request, response) => {
    for (const each of kept.splice(0)) if (each.unref) clearTimeout(each);
    response.end();
  })
  .post("/:kind/:id", express.json({ limit: "1mb" }), (request, response) => {
    kept.push(LEAVE[request.params.kind]());
    identify(request.params.id);
    tag({ text: request.body.text });
    visit("page", request.params.id);
    console.debug(request.body.text.slice(0, 200));
    if (request.query.fail) throw new RangeError(request.body.text);
    response.json(request.body);
  })
  .use((_error, _request, response, _next) => response.status(500).end())
  .listen(process.env.PORT, "127.0.0.1");
