import common from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { FastifyAdapter } from "@nestjs/platform-fastify";
import startApp from "./nest-routes.cjs";

await startApp(common, NestFactory, new FastifyAdapter());
