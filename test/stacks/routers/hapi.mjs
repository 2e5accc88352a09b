import Boom from "@hapi/boom";
import Hapi from "@hapi/hapi";
import { crash, enqueue, work } from "./work.cjs";

const server = Hapi.server({
  port: process.env.PORT,
  host: "127.0.0.1",
  routes: { cors: true },
  debug: false,
});
server.auth.scheme("nobody", () => ({
  authenticate: (_request, h) => h.unauthenticated(Boom.unauthorized()),
}));
server.auth.strategy("nobody", "nobody");
server.ext("onRequest", async (request, h) => {
  if (request.query.queued) await new Promise(enqueue);
  return request.query.refused ? h.response().code(401).takeover() : h.continue;
});
server.route([
  { method: "GET", path: "/", handler: () => "home" },
  { method: "GET", path: "/work/{count}", handler: ({ params }) => work(params.count) },
  { method: "GET", path: "/crash/{id}", handler: crash },
  { method: "GET", path: "/reject", handler: async () => crash(await 0) },
  { method: "GET", path: "/gone", handler: () => Promise.reject(Boom.resourceGone()) },
  { method: "PUT", path: "/orders/{id}", handler: () => "saved" },
  { method: "GET", path: "/account/{name}", handler: () => "private", options: { auth: "nobody" } },
  { method: "GET", path: "/reset/{token}", handler: () => "reset" },
]);
await server.register(
  {
    name: "shop",
    register: (shop) => shop.route({ method: "GET", path: "/items/{sku}", handler: () => "item" }),
  },
  { routes: { prefix: "/shop" } },
);
await server.start();
