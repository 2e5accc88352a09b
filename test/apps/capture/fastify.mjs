import Fastify from "fastify";
import buildApp from "./fastify-routes.cjs";

await buildApp(Fastify).listen({ port: process.env.PORT, host: "127.0.0.1" });
