import { test } from "vitest";
import { COLONS, expectFullStack, expecting, fullStackSuite } from "./full-stack.mjs";

const sandboxOf = fullStackSuite();
const PREFLIGHT = { origin: "https://shop.example", "access-control-request-method": "PUT" };

test.each(["server.js", "server.cjs"])("h3 1 records routes and errors in %s", async (file) => {
  await expectFullStack(sandboxOf("h3-1"), {
    start: ["node", file],
    style: COLONS,
    cases: [
      expecting("/closed", { route: "/closed", status: 503, exception_type: "H3Error" }),
      expecting("/unthrown", { route: "/unthrown" }),
    ],
  });
});

test("h3 2 records routes and errors", async () => {
  await expectFullStack(sandboxOf("h3-2"), {
    start: ["node", "server.js"],
    style: COLONS,
    hasQueue: true,
    cases: [
      expecting("/closed", { route: "/closed", status: 503, exception_type: "HTTPError" }),
      expecting("/unsendable", { route: "/unsendable", status: 500, exception_type: "TypeError" }),
      expecting(
        { path: "/carts/3", method: "OPTIONS", headers: PREFLIGHT },
        { route: "/carts/:id", params: { id: "3" }, status: 204 },
      ),
      expecting("/inner", { route: "/inner", query_count: 1 }),
    ],
  });
});
