const { serve } = require("@hono/node-server");

const app = require("./hono-routes.cjs")(require("hono").Hono);
serve({ fetch: app.fetch, port: process.env.PORT, hostname: "127.0.0.1" });
