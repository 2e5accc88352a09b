const buildApp = require("./koa-routes.cjs");

buildApp(require("koa"), require("@koa/router")).listen(process.env.PORT, "127.0.0.1");
