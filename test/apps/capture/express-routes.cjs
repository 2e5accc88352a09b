const { join } = require("node:path");

/** The same app for Express 4 and 5, CommonJS and ESM. */
module.exports = function buildApp(express) {
  const app = express();
  const ok = (_request, response) => response.send("ok");
  const pass = (_request, _response, next) => next();
  app.set("view engine", "ejs").set("views", join(__dirname, "views"));
  app.use(require("cors")());

  app.get("/", ok);
  app.get("/users/:id", (request, response) => {
    request.params = { id: "changed" };
    response.json(request.params);
  });
  app.get("/gone/:id", (_request, response) => response.sendStatus(404));
  app.get(["/list/a/:x", "/list/b/:y"], ok);
  app.get(/^\/pattern\/(\d+)$/, ok);
  app.get("/skip/:first", (_request, _response, next) => next("route"));
  app.get("/skip/:second", ok);
  app.get("/through/:id", pass);
  app.get("/prepared/:id", pass);
  app.use("/prepared", ok);

  const repos = express.Router();
  repos.param("repo", (_request, _response, next) => setTimeout(next, 5));
  repos.get("/", ok);
  repos.get("/:repo", ok);
  repos.get("/:repo/fail", () => {
    throw new RangeError("thrown");
  });
  const orgs = express.Router().use("/repos", repos);
  app.use("/orgs/:org", orgs);
  app.use(["/teams/:team", "/groups/:group"], orgs);
  app.use(/^\/v\d+/, orgs);
  app.use("/admin/", express().get("/reports/:year", ok));

  app.get("/next-error", (_request, _response, next) => setTimeout(next, 1, new TypeError("passed")));
  app.get("/not-found/:id", (_request, _response, next) =>
    next(Object.assign(new Error("no such thing"), { status: 404 })),
  );
  app.get("/reject", async () => {
    throw new SyntaxError("rejected");
  });
  app.get("/unhandled/:id", () => {
    throw new EvalError("left to Express");
  });
  app.get("/view", (_request, response) => {
    const slowly = (text) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30) && text;
    response.render("hello", { name: "view", slowly });
  });
  app.use((error, _request, response, next) =>
    error instanceof EvalError ? next(error) : response.status(error.status ?? 500).send("sorry"),
  );
  return app;
};
