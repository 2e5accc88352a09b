const http = require("node:http");
const nock = require("nock");

nock.disableNetConnect();
nock.enableNetConnect(`127.0.0.1:${process.env.PORT}`);
nock.emitter.on("no match", (request) => console.log(`no match: ${request.path}`));
nock("http://mocked.test").persist().get("/").reply(200, "mocked");

const own = `http://127.0.0.1:${process.env.PORT}/inner`;
const ROUTES = {
  "/inner": (response) => response.end("real"),
  "/get": (response) => http.get(own, (answer) => answer.pipe(response)),
  "/request": (response) => http.request(own, (answer) => answer.pipe(response)).end(),
  "/fetch": async (response) => response.end(await (await fetch(own)).text()),
  "/mocked": (response) => http.get("http://mocked.test/", (answer) => answer.pipe(response)),
};
http.createServer((request, response) => ROUTES[request.url](response)).listen(process.env.PORT, "127.0.0.1");
