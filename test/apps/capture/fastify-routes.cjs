module.exports = function buildApp(Fastify) {
  const app = Fastify();
  app.addHook("onRequest", async (request, reply) => {
    if (request.url.startsWith("/private")) return reply.code(401).send("who?");
  });
  app.setErrorHandler((_error, _request, reply) => reply.code(500).send("sorry"));
  app.get("/users/:id", async () => "ok");
  app.get("/private/:id", async () => "ok");
  app.get("/gone/:id", (_request, reply) => reply.code(404).send("gone"));
  app.get("/through/:id", (_request, reply) => reply.callNotFound());
  app.get("/throw", () => {
    throw new RangeError("thrown");
  });
  const repos = async (scope) => {
    scope.get("/:repo", async () => "ok");
    scope.get("/:repo/fail", () => Promise.reject(new TypeError("rejected")));
  };
  app.register(async (orgs) => orgs.register(repos, { prefix: "/repos" }), { prefix: "/orgs/:org" });
  return app;
};
