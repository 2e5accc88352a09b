import { subscribe } from "node:diagnostics_channel";
import { noteRecorded } from "../../../runtime/coverage";
import { watchModules } from "../../../runtime/module-hook";
import { guard } from "../../../runtime/report";
import type { Fastify } from "./fastify";
import { watchFullStack } from "./full-stack/watch";
import { watchNext } from "./next/watch";

const express = (): typeof import("./express") => require("./express");
const fastify = (): typeof import("./fastify") => require("./fastify");
const hono = (): typeof import("./hono") => require("./hono");
const koa = (): typeof import("./koa") => require("./koa");
const nest = (): typeof import("./nest") => require("./nest");

/** Runs in every preloaded process, before the app defines its routes, so each part loads only with its framework. */
export function watchFrameworks(): void {
  watchNext();
  watchFullStack();
  watchModules(/\/node_modules\/(?:router|express[^/]*\/lib\/router)\/index\.js$/, ({ exports }) => {
    express().hookRouters(exports.prototype?.handle ? exports.prototype : exports);
    noteRecorded("express");
  });
  subscribe("fastify.initialization", (message) => {
    guard(() => {
      fastify().hookFastify((message as { fastify: Fastify }).fastify);
      noteRecorded("fastify");
    });
  });
  watchModules(/\/node_modules\/koa-compose\/index\.js$/, (module) => {
    module.exports = koa().observedCompose(module.exports);
    noteRecorded("koa");
  });
  watchModules(/\/hono\/dist\/cjs\/router\/(?:smart|pattern)-router\/router\.js$/, ({ exports }) => {
    hono().hookHonoRouter(exports);
    noteRecorded("hono");
  });
  watchModules(/\/@nestjs\/core\/exceptions\/exceptions-handler\.js$/, ({ exports }) => {
    nest().hookExceptionsHandler(exports.ExceptionsHandler.prototype);
    noteRecorded("@nestjs/core");
  });
  watchModules(/\/@nestjs\/core\/router\/router-proxy\.js$/, ({ exports }) => {
    nest().hookRouterProxy(exports.RouterProxy.prototype);
  });
}
