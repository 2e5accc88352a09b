// The light stacks in the comparison of test/support/compare.mjs. The heavy ones are in test/stacks.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compareStack } from "../support/compare.mjs";
import { fixtureApp, PRELOAD, ROOT, sandbox, suiteSandbox } from "../support/sandbox.mjs";

const REQUESTS = [
  "/users/caf%C3%A9?page=2",
  "HEAD /users/7",
  { path: "/users/7", method: "POST", headers: { "content-type": "application/json" }, body: '{"a":1}' },
  "/gone/1",
  "/private/3",
  "/throw",
  "/status/204",
  // Express's fixture waits 5 ms here.
  { path: "/orgs/a/repos/b/fail", once: true },
];

test.each([
  ["plain http", "plain.cjs"],
  ["Express 4", "capture/express4.mjs"],
  ["Express 5", "capture/express.mjs"],
  ["Fastify", "capture/fastify.cjs"],
  ["Koa", "capture/koa.cjs"],
  ["Hono", "capture/hono.mjs"],
  ["NestJS", "capture/nest-express.cjs"],
])("%s behaves the same with the preload", async (_name, file) => {
  const stack = { start: ["node", fixtureApp(file)], requests: REQUESTS };
  const { answers, rows } = await compareStack(sandbox(), stack);
  expect(answers[0].status).toBe(200);
  expect(rows.map(({ status }) => status).sort()).toEqual(answers.map(({ status }) => status).sort());
});

const onRequest = (code) =>
  `require("node:diagnostics_channel").subscribe("http.server.request.start", ({ response }) => { ${code} });`;

describe.concurrent.each([
  ["adds a header", onRequest('response.setHeader("x-extra", "1");'), "the responses"],
  ["prints", onRequest('console.log("hello");'), "the output and exit"],
  ["complains", onRequest('console.error("reqhouse: trouble");'), "our lines on stderr"],
  ["changes the exit", 'process.on("SIGTERM", () => process.exit(0));', "the output and exit"],
  ["changes the build", 'process.env.BANNER = "changed";', "the build"],
  ["leaks", `const kept = []; ${onRequest("kept.push(new Array(4000).fill(0));")}`, "the heap grew"],
])("a preload that %s", (_fault, code, message) => {
  const box = suiteSandbox();
  box.write("fault.cjs", code);
  box.write(
    "build.cjs",
    'fs = require("fs"); fs.mkdirSync("out"); fs.writeFileSync("out/a", process.env.BANNER);',
  );

  test("fails the comparison", async () => {
    const comparison = compareStack(box, {
      build: { command: ["node", "build.cjs"], output: "out" },
      start: ["node", fixtureApp("plain.cjs")],
      requests: ["/"],
      env: { BANNER: "usual" },
      burstSize: 50,
      preload: `${PRELOAD} --require ./fault.cjs`,
    });
    await expect(comparison).rejects.toThrow(message);
  });
});

test("the heavy stacks' lock file names no registry", () => {
  expect(readFileSync(join(ROOT, "test/stacks/package-lock.json"), "utf8")).not.toContain('"resolved"');
});
