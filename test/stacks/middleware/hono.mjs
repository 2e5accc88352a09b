import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { cors } from "hono/cors";
import { jsx } from "hono/jsx";
import { jsxRenderer } from "hono/jsx-renderer";
import slow from "./slow.cjs";

const Page = () => jsx("h1", null, slow());
const Later = async () => jsx("h1", null, await Promise.resolve().then(slow));
const Broken = () => null.name;

const app = new Hono();
app.onError((_, c) => c.text("failed", 500));
app.use(cors());
app.use(jsxRenderer(({ children }) => jsx("body", null, children)));
app.use("/api/*", async (c, _next) => c.text("who?", 401));
app.put("/api/users/:name", (c) => c.text("saved"));
app.get("/api/users/me", (c) => c.text("me"));
app.get("/page", (c) => c.html(jsx(Page)));
app.get("/again", (c) => c.render(jsx(Later)));
app.get("/broken", (c) => c.html(jsx(Broken)));
app.get("/plain", (c) => c.html(slow()));
serve({ fetch: app.fetch, port: Number(process.env.PORT), hostname: "127.0.0.1" });
