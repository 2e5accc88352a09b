const app = require("fastify")();
const slow = require("./slow.cjs");

app.register(require("@fastify/cors"));
app.register(require("@fastify/view"), {
  engine: { ejs: require("ejs") },
  root: "views",
  propertyName: "page",
});
app.addHook("onRequest", async (request, reply) => {
  if (request.url.startsWith("/api")) return reply.code(401).send();
});
app.put("/api/users/:name", async () => "saved");
app.get("/api/users/me", async () => "me");
app.get("/page", (_, reply) => reply.page("page.ejs", { slow }));
app.get("/again", (_, reply) => reply.pageAsync("page.ejs", { slow }));
app.get("/mail", () => app.page("page.ejs", { slow }));
app.get("/broken", (_, reply) => reply.page("broken.ejs"));
app.get("/plain", async () => slow());
app.listen({ port: process.env.PORT, host: "127.0.0.1" });
