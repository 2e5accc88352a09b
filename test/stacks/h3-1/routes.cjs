const { createServer } = require("node:http");

module.exports = (h3, { crash, findUser, work }) => {
  const { createApp, createError, createRouter, eventHandler, sendRedirect, toNodeListener } = h3;
  const withParams = (handler) => eventHandler((event) => handler(event.context.params, event));
  const api = createRouter()
    .get(
      "/work/:count",
      withParams(({ count }) => work(count)),
    )
    .get(
      "/files/**:path",
      withParams(({ path }) => path),
    );
  const pages = createRouter()
    .get(
      "/users/:id",
      withParams(({ id }) => findUser(id)),
    )
    .get(
      "/blog/:slug",
      withParams(({ slug }) => `post ${slug}`),
    )
    .post("/api/crash", withParams(crash))
    .get(
      "/broken/:id",
      withParams(() => "x".repeat(-1)),
    )
    .get(
      "/away/:id",
      withParams((_, event) => sendRedirect(event, "/blog/hello")),
    )
    .get(
      "/gone/:id",
      withParams(() => Promise.reject(createError({ statusCode: 404 }))),
    )
    .get(
      "/closed",
      withParams(() => Promise.reject(createError({ statusCode: 503 }))),
    )
    .get(
      "/unthrown",
      withParams(() => String(createError(new Error("kept")).statusCode)),
    );
  const app = createApp().use("/api", api.handler).use(pages);
  createServer(toNodeListener(app)).listen(process.env.PORT, "127.0.0.1");
};
