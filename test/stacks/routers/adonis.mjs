import "reflect-metadata";
import { Ignitor } from "@adonisjs/core";
import * as encryption from "@adonisjs/core/encryption";
import { defineConfig, ExceptionHandler } from "@adonisjs/core/http";
import { crash, enqueue, work } from "./work.cjs";

class Gate {
  handle({ request, response }, next) {
    if (request.input("refused")) return response.unauthorized();
    if (request.method() === "OPTIONS") return response.noContent();
    if (!request.input("queued")) return next();
    return new Promise((resolve) => enqueue(() => resolve(next())));
  }
}

class Errors extends ExceptionHandler {
  debug = false;
}

class Orders {
  async save() {
    return "saved";
  }
}

function addRoutes(router) {
  router.get("/", () => "home");
  router.get("/work/:count", ({ params }) => work(params.count));
  router.get("/crash/:id", crash);
  router.get("/reject", () => "never").use(async () => crash(await 0));
  router.get("/gone", ({ response }) => response.abort("Gone", 410));
  router.put("/orders/:id", [Orders, "save"]);
  router.get("/account/:name", () => "private").use(({ response }) => response.unauthorized());
  router.get("/reset/:token", () => "reset");
  router.group(() => router.get("/items/:sku", () => "item")).prefix("/shop");
}

const keys = ["0123456789abcdef0123456789abcdef"];

await new Ignitor(new URL("./", import.meta.url))
  .tap((app) => {
    app.rcContents({ providers: [() => import("@adonisjs/core/providers/app_provider")] });
    app.useConfig({
      app: { http: defineConfig({}) },
      logger: { default: "app", loggers: { app: { enabled: false } } },
      encryption: encryption.defineConfig({
        default: "gcm",
        list: { gcm: encryption.drivers.aes256gcm({ id: "gcm", keys }) },
      }),
    });
    app.booted(async () => {
      const server = await app.container.make("server");
      server.errorHandler(async () => ({ default: Errors })).use([async () => ({ default: Gate })]);
      addRoutes(server.getRouter());
    });
  })
  .httpServer()
  .start();
