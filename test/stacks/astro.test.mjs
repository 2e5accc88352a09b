import { expect, test } from "vitest";
import {
  addManualLines,
  BRACKETS,
  entriesOf,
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
const action = (path) => ({ route: "/_actions/[...path]", params: { path } });
const FORM = {
  "content-type": "application/x-www-form-urlencoded",
  host: "localhost",
  "sec-fetch-site": "same-origin",
};

test("an Astro build records routes and errors, also of actions and of pages that have begun to stream", async () => {
  // Without a key, each build makes its own.
  const box = sandboxOf("astro", { env: { ASTRO_KEY: Buffer.alloc(32).toString("base64") } });
  box.write(
    "src/middleware.js",
    `import { inPairs } from "../work.js";
    export const onRequest = ({ url }, next) => inPairs(url, next);`,
  );
  await expectFullStack(box, {
    build: { command: binOf("astro", "astro", "build", "--silent"), output: "dist" },
    start: ["node", "dist/server/entry.mjs"],
    varies: [[/^\d\d:\d\d:\d\d /gm, ""]],
    style: BRACKETS,
    hasQueue: true,
    cases: [
      STATIC_FILE,
      expecting("/old/news", { route: "/old/[slug]", params: { slug: "news" }, status: 301 }),
      expecting(post("/_actions/call"), { ...action("call"), status: 500, exception_type: "ActionError" }),
      expecting(post("/_actions/refuse"), { ...action("refuse"), status: 403 }),
      expecting(
        { path: "/blog/form?_action=submit", method: "POST", headers: FORM, body: "a=1" },
        { route: "/blog/[slug]", params: { slug: "form" }, status: 500, exception_type: "ActionError" },
      ),
    ],
    use: (app) => app.send("/streamed").catch(({ code }) => code),
  });

  const [streamed] = await box.requests(1, "path = '/streamed'");
  expect(streamed).toMatchObject({ route: "/streamed", exception_type: "TypeError" });
  expect(await entriesOf(box, streamed, "exception")).toMatchObject([{ message: "boom" }]);
});

test("its dev server gives one row for each request, with its logs, and the manual's line names the route", async () => {
  const box = sandboxOf("astro");
  addManualLines(box, "src/middleware.js");
  // With its lock, it may move to the background.
  await expectNoLaterRows(box, await expectDevServer(box, binOf("astro", "astro", "dev", "--ignore-lock")));
  await expectNamedPage(box, BRACKETS);
});
