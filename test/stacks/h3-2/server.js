import { H3, HTTPError, handleCors, redirect, serve } from "h3";
import { crash, findUser, inPairs, work } from "./work.js";

const api = new H3().get("/work/:count", ({ context }) => work(context.params.count)).post("/crash", crash);
const files = new H3().get("/**:path", ({ context }) => context.params.path);

const app = new H3()
  .use((event, next) => inPairs(event.url, next))
  .use((event) => (event.req.method === "OPTIONS" ? handleCors(event, { origin: "*" }) : undefined))
  .put("/carts/:id", () => "stored")
  .mount("/api", api)
  .mount("/api/files", files.fetch)
  .get("/users/:id", ({ context }) => findUser(context.params.id))
  .get("/blog/:slug", ({ context }) => `post ${context.params.slug}`)
  .get("/broken/:id", async () => "x".repeat(-1))
  .get("/away/:id", () => redirect("/blog/hello"))
  .get("/gone/:id", () => Promise.reject(new HTTPError({ status: 404 })))
  .get("/closed", () => Promise.reject(new HTTPError({ status: 503 })))
  .get("/unsendable", () => ({ count: 1n }))
  .get("/inner", () => app.request("/users/9"));

serve(app, { port: process.env.PORT, hostname: "127.0.0.1", gracefulShutdown: false });
