// The demo's app, with faults to find. Release 1.1.0 loads an order's items one by one.
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { getCookie } from "hono/cookie";
import { defineRecorder, identify, measure, recordCacheRead, tag, track } from "../../index";
import { query } from "./database";

const ITEMS_PER_ORDER = 12;
const DISCONTINUED_PRODUCT = 13;

const mail = defineRecorder({ kind: "mail" });
const cachedProducts = new Set<number>();
const shop = new Hono();

shop.use(async (context, next) => {
  const customer = getCookie(context, "customer");
  if (customer) {
    identify(customer);
    tag({ user_name: `Customer ${customer}`, plan: Number(customer) % 2 ? "plus" : "free" });
  }
  await next();
});
shop.onError((error, context) => {
  console.error(`cannot answer ${context.req.path}: ${error.message}`);
  return context.json({ error: "Something went wrong" }, 500);
});

shop.get("/health", (context) => context.text("ok"));
shop.get("/shop.css", (context) => context.body("body { margin: 0 }", 200, { "content-type": "text/css" }));

shop.get("/", async (context) => {
  await query("SELECT id, name FROM products WHERE featured ORDER BY rank LIMIT 8", 6);
  return context.html("<h1>The shop</h1>");
});

shop.get("/search", async (context) => {
  await query("SELECT id, name FROM products WHERE description ILIKE $1", 170);
  return context.html("<h1>Results</h1>");
});

shop.get("/products/:id", async (context) => {
  const id = Number(context.req.param("id"));
  recordCacheRead("products", cachedProducts.has(id));
  if (!cachedProducts.has(id)) await query(`SELECT * FROM products WHERE id = ${id}`, 8);
  if (id === DISCONTINUED_PRODUCT) throw new RangeError(`product ${id} has no price`);
  cachedProducts.add(id);
  await query(`SELECT avg(stars) FROM reviews WHERE product_id = ${id}`, 12);
  return context.html(`<h1>Product ${id}</h1>`);
});

shop.post("/cart", async (context) => {
  await query("INSERT INTO cart_items (cart_id, product_id) VALUES ($1, $2)", 9);
  return context.json(await context.req.json(), 201);
});

shop.post("/checkout", async (context) => {
  const { total } = await context.req.json();
  await query("SELECT * FROM cart_items WHERE cart_id = $1", 5);
  await measure("price the cart", () => query("SELECT rate FROM taxes WHERE country = $1", 4));
  console.info(`charging ${total} EUR`);
  const payment = await fetch(`${process.env.PAYMENTS_URL}/charges`, { method: "POST" });
  await payment.arrayBuffer();
  if (!payment.ok) throw new Error(`the payment service answered ${payment.status}`);
  await query("INSERT INTO orders (customer_id, total) VALUES ($1, $2)", 14);
  mail.record({ name: "order confirmation", tags: { language: "en" } });
  track("purchase", { total });
  return context.json({ paid: total }, 201);
});

shop.get("/orders/:id", async (context) => {
  await query("SELECT * FROM orders WHERE id = $1", 5);
  if (process.env.SHOP_RELEASE === "1.0.0") await query("SELECT * FROM order_items WHERE order_id = $1", 7);
  else
    for (let item = 1; item <= ITEMS_PER_ORDER; item++)
      await query(`SELECT * FROM order_items WHERE id = ${item}`, 6);
  return context.html("<h1>Your order</h1>");
});

serve({ fetch: shop.fetch, port: 0, hostname: "127.0.0.1" }, ({ port }) => process.send?.(port));
process.on("disconnect", () => process.exit());
