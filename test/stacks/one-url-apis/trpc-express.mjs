import * as trpc from "@trpc/server";
import { createExpressMiddleware } from "@trpc/server/adapters/express";
import express from "express";
import optionsOf from "./trpc-router.cjs";

express()
  .use("/trpc", createExpressMiddleware(optionsOf(trpc)))
  .listen(process.env.PORT, "127.0.0.1");
