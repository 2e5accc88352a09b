import Router from "@koa/router";
import Koa from "koa";
import buildApp from "./koa-routes.cjs";

buildApp(Koa, Router).listen(process.env.PORT, "127.0.0.1");
