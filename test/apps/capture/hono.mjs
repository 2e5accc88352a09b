import { serve } from "@hono/node-server";
import buildApp from "./hono-routes.cjs";

const { Hono } = await import(process.env.HONO ?? "hono");
serve({ fetch: buildApp(Hono).fetch, port: process.env.PORT, hostname: "127.0.0.1" });
