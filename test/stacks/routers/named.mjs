// Routers that reqhouse does not know, and one that it does.
import Hapi from "@hapi/hapi";
import { App } from "@tinyhttp/app";
import polka from "polka";
import { captureException, setRoute } from "reqhouse";
import { work } from "./work.cjs";

const { PORT, ROUTER } = process.env;
const WRONG_CALLS = {
  number: () => setRoute(7),
  empty: () => setRoute(""),
  params: () => setRoute("/odd/:id", { id: 7, list: ["a", "b"], object: {} }),
};

function onError(error, _request, response) {
  captureException(error);
  response.statusCode = 500;
  response.end();
}

function addRoutes(app) {
  const get = (template, handler) =>
    app.get(template, (request, response, next) => {
      setRoute(template, request.params);
      return handler(request, response, next);
    });
  app.use((_request, _response, next) => next());
  get("/work/:count", async ({ params }, response) => response.end(await work(params.count)));
  get("/crash/:id", (_request, _response, next) => next(new TypeError("the order has no total")));
  get("/reset/:token", (_request, response) => response.end());
  return app.get("/wrong/:call", ({ params }, response) => response.end(String(WRONG_CALLS[params.call]())));
}

setRoute("/outside/any/request");

if (ROUTER === "polka") addRoutes(polka({ onError })).listen(PORT, "127.0.0.1");
else if (ROUTER === "tinyhttp") addRoutes(new App({ onError })).listen(Number(PORT), undefined, "127.0.0.1");
else {
  const server = Hapi.server({ port: PORT, host: "127.0.0.1" });
  server.ext("onRequest", ({ path }, h) => {
    if (path === "/early") setRoute("/named/early");
    return h.continue;
  });
  server.route({
    method: "GET",
    path: "/{page}",
    handler({ params: { page } }) {
      if (page === "late") setRoute("/named/:when", { when: page });
      return page;
    },
  });
  await server.start();
}
