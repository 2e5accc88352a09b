module.exports = function buildApp(Hono) {
  const sorry = (_error, context) => context.text("sorry", 500);
  const repos = new Hono()
    .onError(sorry)
    .get("/:repo", (context) => context.text("ok"))
    .get("/:repo/fail", () => Promise.reject(new TypeError("rejected")));
  const app = new Hono().onError(sorry);
  return app
    .use("/orgs/*", (_context, next) => next())
    .use("/missing", (_context, next) => next())
    .use("/private/:id", async (context, _next) => context.text("who?", 401))
    .get("/private/:id", (context) => context.text("ok"))
    .get("/users/:id", () => app.request("/inner/1"))
    .get("/inner/:n", (context) => context.text("ok"))
    .get("/gone/:id", (context) => context.notFound())
    .get("/through/:id", (_context, next) => next())
    .get("/throw", () => {
      throw new RangeError("thrown");
    })
    .route("/orgs/:org/repos", repos);
};
