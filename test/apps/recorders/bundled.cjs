// For a bundler to inline. The same routes, with "installed" in front, use the copies in INSTALLED.
const { createRequire } = require("node:module");
const { cacheRoutes } = require("./cache-routes.cjs");
const { serve } = require("./serve.cjs");
const { sqlRoutes } = require("./sql-routes.cjs");

const installed = createRequire(`${process.env.INSTALLED}/`);

async function routesOf(pg, mysql, Redis, { createClient }) {
  return { ...(await sqlRoutes({ pg, mysql })), ...(await cacheRoutes({ Redis, createClient })) };
}

async function connect() {
  const routes = await routesOf(require("pg"), require("mysql2"), require("ioredis"), require("redis"));
  const others = await routesOf(...["pg", "mysql2", "ioredis", "redis"].map((name) => installed(name)));
  for (const [name, route] of Object.entries(others)) routes[`installed-${name}`] = route;
  return routes;
}

if (process.env.CONNECT === "first") connect().then(serve);
else {
  const routes = {};
  serve(routes).on("listening", async () => Object.assign(routes, await connect(), { ready() {} }));
}
