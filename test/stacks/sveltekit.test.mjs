import { expect, test } from "vitest";
import {
  addManualLines,
  BRACKETS,
  expectDevServer,
  expectFullStack,
  expecting,
  expectNamedPage,
  expectNoLaterRows,
  fullStackSuite,
  STATIC_FILE,
} from "./full-stack.mjs";
import { binOf } from "./stack.mjs";

const sandboxOf = fullStackSuite();

test("a SvelteKit build records routes and errors, also under a server of the app's own", async () => {
  const box = sandboxOf("sveltekit");
  await expectFullStack(box, {
    build: { command: binOf("sveltekit", "vite", "build"), output: "build" },
    start: ["node", "build"],
    style: BRACKETS,
    hasQueue: true,
    cases: [
      STATIC_FILE,
      expecting("/users/8/__data.json", { route: "/users/[id]", params: { id: "8" }, query_count: 1 }),
    ],
  });

  await (await box.startApp("own-server.js")).send("/broken/own");
  expect(await box.requests(1, "path = '/broken/own'")).toMatchObject([
    { route: "/broken/[id]", exception_type: "RangeError" },
  ]);
});

test("its dev server gives one row for each request, with its logs, and the manual's line names the route", async () => {
  const box = sandboxOf("sveltekit");
  box.write("src/hooks.server.js", "");
  addManualLines(box, "src/hooks.server.js");
  await expectNoLaterRows(box, await expectDevServer(box, binOf("sveltekit", "vite", "dev")));
  await expectNamedPage(box, BRACKETS);
});
