const { crash, enqueue, work } = require("./work.cjs");

module.exports = (Elysia, node) =>
  new Elysia({ adapter: node() })
    .onRequest(async ({ request, status }) => {
      if (request.url.includes("queued")) await new Promise(enqueue);
      if (request.url.includes("refused")) return status(401);
      if (request.method === "OPTIONS") return new Response(null, { status: 204 });
    })
    .get("/", "home")
    .get("/work/:count", ({ params }) => work(params.count))
    .get("/crash/:id", () => crash())
    .get("/reject", async () => crash(await 0), { error: ({ status }) => status(500, "sorry") })
    .get("/gone", () => Promise.reject(Object.assign(new Error("Gone"), { status: 410 })))
    .put("/orders/:id", () => "saved")
    .get("/account/:name", () => "private", {
      beforeHandle({ status }) {
        throw status(401);
      },
    })
    .get("/reset/:token", () => "reset")
    .use(new Elysia({ prefix: "/shop" }).get("/items/:sku", () => "item"))
    .listen({ port: process.env.PORT, hostname: "127.0.0.1" });
