// An app in the framework that FRAMEWORK names. It answers every path with what it can tell of the inspector.
const http = require("node:http");

const port = Number(process.env.PORT);
const originalResponse = globalThis.Response;
const loaded = (pattern) => Object.keys(require.cache).some((file) => pattern.test(file));
const facts = () =>
  JSON.stringify({
    hasHono: loaded(/node_modules\/(@hono|hono\/dist\/cjs)\//),
    hasInspector: loaded(/dashboards\/inspector\/(?!mount)/),
    hasOwnGlobals: globalThis.Response === originalResponse,
  });
const answer = (_request, response) => response.end(facts());

const start = {
  http() {
    const server = http.createServer(answer).listen(port, "127.0.0.1");
    process.on("SIGUSR2", () => server.close());
  },
  http2: () => require("node:http2").createServer(answer).listen(port, "127.0.0.1"),
  express: () => require("express")().use(answer).listen(port, "127.0.0.1"),
  fastify: () =>
    require("fastify")()
      .get("/*", async () => facts())
      .listen({ port, host: "127.0.0.1" }),
  koa: () => new (require("koa"))().use((context) => context.res.end(facts())).listen(port, "127.0.0.1"),
  hono() {
    const app = new (require("hono").Hono)().get("*", (context) => context.text(facts()));
    require("@hono/node-server").serve({ fetch: app.fetch, port, hostname: "127.0.0.1" });
  },
};
start[process.env.FRAMEWORK ?? "http"]();
