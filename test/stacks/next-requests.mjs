// Requests to the app in next-app/, each with what its code does.
import { expect } from "vitest";
import { eventually } from "../support/wait.mjs";

const NOTHING = { status: 200, exception_type: "", query_count: 0, cache_reads: 0, call_count: 0, tags: {} };

/** The figures of `work(count)`. */
export const worked = (count) => ({
  query_count: count,
  cache_reads: 1,
  call_count: 1,
  tags: { count: String(count) },
  logs: [`called for ${count}`],
});
const failed = (type, message) => ({ status: 500, exception_type: type, errors: [message] });
const at = (endpoint, params = {}) => ({ endpoint, params });
const product = (id) => at("/products/[id]", { id });
const article = (slug) => at("/articles/[slug]", { slug });
const items = (path) => at("/api/items/[...path]", { path });
const order = (id) => at("/orders/[id]", { id });
const orderApi = (id) => at("/api/orders/[id]", { id });

/** The first is refused before its page has ever run. */
export const PAGES = {
  "/products/9?gate=refuse": { ...product("9"), status: 401 },
  "/products/3": { ...product("3"), ...worked(3) },
  "/products/broken": { ...product("broken"), ...failed("TypeError", "the page failed") },
  "/products/widget": { ...product("widget"), ...failed("URIError", "the client component failed") },
  "/products/streamed": {
    ...product("streamed"),
    ...worked(1),
    ...failed("RangeError", "the reviews failed"),
    status: 200,
  },
  "/products/moved": { ...product("moved"), status: 307 },
  "/products/gone": { ...product("gone"), status: 404 },
  "/products/1?gate=throw": { ...product("1"), ...failed("SyntaxError", "the middleware failed") },
  "/welcome?gate=answer": { ...at("/welcome"), call_count: 1, logs: ["called for 0"] },
  "/offer?gate=rewrite": { ...product("2"), ...worked(2) },
  "/articles/built": article("built"),
  "/articles/new": article("new"),
  "/articles/broken": { ...article("broken"), ...failed("TypeError", "the prerender failed") },
  "/api/items/work/6": { ...items("work/6"), ...worked(6) },
  "/api/items/broken": { ...items("broken"), ...failed("RangeError", "the handler failed") },
  "/api/items/unnamed": { ...items("unnamed"), ...failed("Error", "none left") },
  "/api/items/moved": { ...items("moved"), status: 307 },
  "/api/items/cached/1": { ...items("cached/1"), call_count: 1 },
  "/edge/1": { ...at("/edge/[id]", { id: "1" }), call_count: 1, logs: ["called for 1"] },
  "/edge/broken": { ...at("/edge/[id]", { id: "broken" }), ...failed("TypeError", "the edge page failed") },
  "/api/edge/1": { ...at("/api/edge/[id]", { id: "1" }), ...failed("RangeError", "the edge handler failed") },
  "/orders/2": { ...order("2"), ...worked(2) },
  "/_next/data/fixed/orders/1.json": { ...order("1"), ...worked(1) },
  "/orders/broken": { ...order("broken"), ...failed("TypeError", "the props failed") },
  "/orders/gone": { ...order("gone"), status: 404 },
  "/api/orders/2": { ...orderApi("2"), ...worked(2) },
  "/api/orders/broken": { ...orderApi("broken"), ...failed("RangeError", "the API route failed") },
  "/api/orders/revalidate": orderApi("revalidate"),
  "/about": at("/about"),
  "/nowhere": { ...at("(unmatched)"), status: 404 },
};

const action = (name) => ({ ...at(`/products/[id] (action ${name})`, { id: "1" }), route: "/products/[id]" });

/** By the id of their form. The versions differ in the statuses of the last two. */
export const ACTIONS = {
  addToCart: { ...action("addToCart"), ...worked(4) },
  checkOut: { ...action("checkOut"), ...failed("EvalError", "the action failed") },
  rate: action("app/products/[id]/page.jsx#0"),
  leave: { ...action("leave"), status: expect.toBeOneOf([200, 303]) },
  madeUp: { ...product("1"), status: expect.toBeOneOf([404, 409]) },
};

/** Calls each action as a page's script does, and gives the answers' statuses. */
export async function postActions({ port, send }, basePath = "") {
  const path = `${basePath}/products/1`;
  const { text } = await send(`${path}?forms`);
  const statuses = [];
  for (const name of Object.keys(ACTIONS)) {
    const id = new RegExp(`<form id="${name}".*?ACTION_ID_(\\w+)`).exec(text)?.[1] ?? "0".repeat(42);
    const headers = { "next-action": id, origin: `http://127.0.0.1:${port}`, "content-type": "text/plain" };
    statuses.push((await send(path, { method: "POST", headers, body: "[]" })).status);
  }
  return statuses;
}

export const entriesOf = (box, row) =>
  box.sql("SELECT * FROM entries WHERE request_id = {id:String} ORDER BY offset_ms", { id: row.id });

export async function expectRows(box, rows, expected) {
  expect(rows).toHaveLength(expected.length);
  for (const [index, { errors = [], logs = [], ...columns }] of expected.entries()) {
    const row = rows[index];
    const wanted = { ...NOTHING, ...columns };
    const stored = Object.fromEntries(Object.keys(wanted).map((column) => [column, row[column]]));
    expect(stored, row.path).toEqual(wanted);
    await eventually(async () => {
      const entries = await entriesOf(box, row);
      const exceptions = entries.filter(({ kind }) => kind === "exception");
      // Next.js prints lines of its own too.
      const lines = entries.filter(({ kind, message }) => kind === "log" && message.startsWith("called"));
      expect(
        lines.map(({ message }) => message),
        row.path,
      ).toEqual(logs);
      expect(exceptions, row.path).toMatchObject(
        errors.map((message) => ({
          message,
          flags: ["unhandled"],
          data: { type: row.exception_type, stack: expect.stringContaining(`${message}\n    at `) },
        })),
      );
    });
  }
}
