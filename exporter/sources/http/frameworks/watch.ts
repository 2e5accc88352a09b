import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { noteRecorded } from "../../../runtime/coverage";
import { watchModules } from "../../../runtime/module-hook";
import { guard } from "../../../runtime/report";
import { noteImportedGraphql, watchOperations } from "../operations/watch";
import type { Fastify } from "./fastify";
import { watchFullStack } from "./full-stack/watch";
import { watchNext } from "./next/watch";

const elysia = (): typeof import("./elysia") => require("./elysia");
const express = (): typeof import("./express") => require("./express");
const fastify = (): typeof import("./fastify") => require("./fastify");
const hapi = (): typeof import("./hapi") => require("./hapi");
const hono = (): typeof import("./hono") => require("./hono");
const imported = (): typeof import("./imported") => require("./imported");
const koa = (): typeof import("./koa") => require("./koa");
const nest = (): typeof import("./nest") => require("./nest");

function watchElysia(): void {
  watchModules(/\/node_modules\/memoirist\/dist\/cjs\/index\.js$/, ({ exports }) => {
    elysia().hookElysiaRouter(exports.Memoirist.prototype);
  });
  watchModules(/\/elysia\/dist\/adapter\/web-standard\/index\.js$/, ({ exports }) => {
    elysia().hookElysiaAdapter(exports.WebStandardAdapter);
  });
  // The CommonJS file that its ES module imports right after its router.
  let isHooked = false;
  watchModules(/\/node_modules\/fast-decode-uri-component\/index\.js$/, () => {
    if (!isHooked) imported().hookImportedElysia();
    isHooked = true;
  });
}

function beforeFirstListen(work: () => void): void {
  const channel = "tracing:net.server.listen:asyncStart";
  subscribe(channel, function once(): void {
    unsubscribe(channel, once);
    guard(work);
  });
}

/** Runs in every preloaded process, before the app defines its routes, so each part loads only with its framework. */
export function watchFrameworks(): void {
  watchNext();
  watchFullStack();
  watchModules(/\/node_modules\/(?:router|express[^/]*\/lib\/router)\/index\.js$/, ({ exports }) => {
    express().hookRouters(exports.prototype?.handle ? exports.prototype : exports);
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
  watchModules(/\/@hapi\/hapi\/lib\/request\.js$/, ({ exports }) => {
    hapi().hookHapiRequests(exports.prototype);
    noteRecorded("@hapi/hapi");
  });
  watchElysia();
  watchOperations();
  beforeFirstListen(() => {
    imported().hookImportedAdonis();
    noteImportedGraphql();
  });
}
