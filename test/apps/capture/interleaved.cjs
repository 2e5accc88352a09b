// Three middlewares and a handler in the framework that FRAMEWORK names. Each middleware hands the request on in the
// way that its URL asks for, which mostly is while another request runs.
const { EventEmitter } = require("node:events");
const { Pool } = require("pg");
const { identify, tag } = require("reqhouse");

const database = new Pool({ connectionString: process.env.POSTGRES_URL, max: 3 });
const listen = [process.env.PORT, "127.0.0.1"];

/** Each turn is given by the one before it. */
function limiter(free) {
  const waiting = [];
  const take = (next) => {
    next();
    setTimeout(() => (waiting.length > 0 ? take(waiting.shift()) : free++), 1);
  };
  return (next) => (free > 0 && free-- ? take(next) : waiting.push(next));
}

const arrivals = new EventEmitter().setMaxListeners(0);
setInterval(() => arrivals.emit("arrival"), 20);

const WAYS = {
  q: limiter(1),
  p: limiter(4),
  e: (next) => arrivals.once("arrival", next),
  d: (next) => next(),
};

const askedOf = (url) => Object.fromEntries(new URL(url, "http://app").searchParams);

function step(url, at, next) {
  const { user, ways } = askedOf(url);
  tag({ [`step${at}`]: user });
  console.log(`${user} ${at}`);
  if (at === 0) arrivals.emit("arrival");
  WAYS[ways[at]](next);
}

async function handle(url) {
  const { user, queries, fail } = askedOf(url);
  identify(user);
  console.log(`${user} handler`);
  for (let left = Number(queries); left > 0; left--)
    await new Promise((resolve) => database.query("SELECT 1", resolve));
  if (fail) throw new RangeError(user);
  return user;
}

const STEPS = [0, 1, 2];
const withCallback = (at) => (request, _, next) => step(request.originalUrl ?? request.url, at, () => next());
const withPromise = (at, url, next) => new Promise((resolve) => step(url, at, () => resolve(next())));

function startExpress(express) {
  const router = express
    .Router()
    .use(withCallback(1))
    .param("id", (_request, _response, next) => WAYS.p(next));
  router.get("/:id", withCallback(2), (request, response, next) =>
    handle(request.originalUrl).then((user) => response.end(user), next),
  );
  express()
    .use(withCallback(0))
    .use("/orders", router)
    .use((_error, _request, response, _next) => response.status(500).end())
    .listen(...listen);
}

async function startNest(adapter) {
  require("reflect-metadata");
  const { Controller, Get, Module, Req } = require("@nestjs/common");
  class Orders {
    one(request) {
      return handle(request.url);
    }
  }
  Req()(Orders.prototype, "one", 0);
  Get(":id")(Orders.prototype, "one", Object.getOwnPropertyDescriptor(Orders.prototype, "one"));
  Controller("orders")(Orders);
  class App {
    configure(consumer) {
      consumer.apply(...STEPS.map(withCallback)).forRoutes("{*path}");
    }
  }
  Module({ controllers: [Orders] })(App);
  const app = await require("@nestjs/core").NestFactory.create(App, adapter, { logger: false });
  await app.listen(...listen);
}

const FRAMEWORKS = {
  express: () => startExpress(require("express")),
  express4: () => startExpress(require("express4")),
  fastify() {
    require("fastify")()
      .addHook("onRequest", withCallback(0))
      .register(async (plugin) => {
        plugin.addHook("preValidation", withCallback(1));
        plugin.get("/orders/:id", { preHandler: withCallback(2) }, (request) => handle(request.url));
      })
      .listen({ port: listen[0], host: listen[1] });
  },
  koa() {
    const [first, second, third] = STEPS.map((at) => (context, next) => withPromise(at, context.url, next));
    const router = new (require("@koa/router").Router)().use(second);
    router.get("/orders/:id", third, async (context) => {
      context.body = await handle(context.url);
    });
    const app = new (require("koa"))();
    app.silent = true;
    app
      .use(first)
      .use(router.routes())
      .listen(...listen);
  },
  hono() {
    const app = new (require("hono").Hono)()
      .use(...STEPS.map((at) => (context, next) => withPromise(at, context.req.url, next)))
      .get("/orders/:id", async (context) => context.text(await handle(context.req.url)))
      .onError((_error, context) => context.text("", 500));
    require("@hono/node-server").serve({ fetch: app.fetch, port: listen[0], hostname: listen[1] });
  },
  "nest-express": () => startNest(new (require("@nestjs/platform-express").ExpressAdapter)()),
  "nest-fastify": () => startNest(new (require("@nestjs/platform-fastify").FastifyAdapter)()),
};

FRAMEWORKS[process.env.FRAMEWORK]();
