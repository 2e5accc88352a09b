module.exports = function buildApp(Koa, Router) {
  const answer = (status) => (context) => Object.assign(context, { status, body: "text" });
  const repos = new Router()
    .use((_context, next) => next())
    .get("/:repo", answer(200))
    .get("/:repo/fail", () => Promise.reject(new TypeError("rejected")));
  const secret = new Router({ prefix: "/private" }).use(answer(401)).get("/:id", answer(200));
  const router = new Router()
    .get("/users/:id", answer(200))
    .get("/users/:shadowed", answer(200))
    .get("/gone/:id", answer(404))
    .get("/through/:id", (_context, next) => next())
    .get("/throw", () => {
      throw new RangeError("thrown");
    })
    .use("/orgs/:org/repos", repos.routes());
  return new Koa()
    .use((context, next) => next().catch(() => answer(500)(context)))
    .use(router.routes())
    .use(secret.routes());
};
