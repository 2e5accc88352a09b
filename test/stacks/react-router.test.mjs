import { test } from "vitest";
import {
  addManualLines,
  COLONS,
  expectDevServer,
  expectFullStack,
  expecting,
  expectNamedPage,
  expectNoLaterRows,
  fullStackSuite,
  post,
  STATIC_FILE,
} from "./full-stack.mjs";
import { binOf } from "./stack.mjs";

const sandboxOf = fullStackSuite();

test.each([
  [8, "react-router"],
  [7, "react-router-7"],
])("a build of React Router %i records routes and errors", async (version, packages) => {
  const box = sandboxOf("react-router", { packages });
  if (version === 7)
    box.write("react-router.config.js", "export default { future: { v8_middleware: true } };");
  await expectFullStack(box, {
    build: { command: binOf(packages, "react-router", "build"), output: "build" },
    start: binOf(packages, "react-router-serve", "build/server/index.js"),
    // The server prints each request's time, and sends that of a static file.
    varies: [
      [/ - [\d.]+ ms$/gm, ""],
      [/^(Last-Modified|ETag): .*/g, "$1"],
    ],
    style: { ...COLONS, rest: "*", restName: "*" },
    hasQueue: true,
    cases: [
      STATIC_FILE,
      expecting("/", { route: "/" }),
      expecting("/about", { route: "/:page", params: { page: "about" } }),
      expecting("/users/8.data", { route: "/users/:id", params: { id: "8" }, query_count: 1 }),
      expecting("/__manifest?version=old", { route: "", status: 204 }),
      expecting(post("/blog/no-action"), {
        route: "/blog/:slug",
        params: { slug: "no-action" },
        status: 405,
      }),
    ],
  });
});

test("its dev server gives one row for each request, with its logs, and the manual's line names the route", async () => {
  const box = sandboxOf("react-router");
  addManualLines(box, "app/root.jsx");
  await expectNoLaterRows(box, await expectDevServer(box, binOf("react-router", "react-router", "dev")));
  await expectNamedPage(box, COLONS);
});
