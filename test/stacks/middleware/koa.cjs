const { Router } = require("@koa/router");
const slow = require("./slow.cjs");

const app = new (require("koa"))();
app.silent = true;
app.use(require("@koa/cors")());
app.use((context, next) => {
  if (!context.path.startsWith("/api")) return next();
  context.status = 401;
});
if (process.env.VIEWS) app.use(require("@ladjs/koa-views")("views", { extension: "ejs" }));
else require("@koa/ejs")(app, { root: "views", layout: false, viewExt: "ejs" });

const api = new Router({ prefix: "/api" }).put("/users/:name", () => {}).get("/users/me", () => {});
const pages = new Router()
  .get("/page", (context) => context.render("page", { slow }))
  .get("/broken", (context) => context.render("broken"))
  .get("/plain", (context) => {
    context.body = slow();
  });
app.use(api.routes()).use(pages.routes()).listen(process.env.PORT, "127.0.0.1");
