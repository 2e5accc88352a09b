import { serve } from "@hono/node-server";
import { Hono } from "hono";

const { fetch } = new Hono().get("/tags/:name", (context) => context.text("ok"));
serve({ fetch, port: process.env.PORT, hostname: "127.0.0.1" });
