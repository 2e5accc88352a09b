import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { firstAppFrame } from "../../../dist/exporter/recorders/exceptions/frames.js";
import { fixtureApp, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";
import { recorded } from "./recorded.mjs";

const APP = fixtureApp("diagnostics/exceptions.cjs");
const CRASH = fixtureApp("diagnostics/crash.cjs");
const lineOf = (file, text) => readFileSync(file, "utf8").split(text)[0].split("\n").length;

describe("in an Express app", () => {
  const box = suiteSandbox({
    config: `module.exports = { recorders: { exceptions: { ignore: ["Expected", URIError, /hang up$/] } } };`,
  });
  const odd = "string object getters proxy cycle aggregate nestedStack byName byClass byPattern".split(" ");
  const exceptionsOf = (path) => recorded(box, path, "exception");
  let app;
  beforeAll(async () => {
    app = await box.startApp(APP);
    const paths = ["/pay/1", "/pay/2", "/missing", "/report", "/report-and-throw", "/afterwards", "/many"];
    for (const path of [...paths, ...odd.map((kind) => `/odd/${kind}`)]) await app.send(path);
  });

  test("a thrown error is stored once, with its type, frame, stack and cause", async () => {
    const { request, entries } = await exceptionsOf("/pay/1");
    const frame = `test/apps/diagnostics/exceptions.cjs:${lineOf(APP, "throw new CardError")}`;
    expect(request).toMatchObject({ status: 500, exception_type: "CardError" });
    expect(entries).toMatchObject([
      {
        name: `CardError at ${frame}`,
        message: "declined 1",
        flags: ["unhandled"],
        data: { type: "CardError", frame },
      },
    ]);
    expect(entries[0].data.stack).toContain(APP);
    expect(entries[0].data.causes).toMatch(/^Error: bank is down\n {4}at /);
  });

  test("errors from one place are one group", async () => {
    await exceptionsOf("/pay/2");
    expect(await box.cliRows(["query", "exceptions", "--search", "declined"])).toMatchObject([{ count: 2 }]);
  });

  test("an error is handled if it was reported, or answered below 500", async () => {
    expect((await exceptionsOf("/missing")).entries).toMatchObject([{ flags: ["handled"] }]);
    expect((await exceptionsOf("/report")).entries).toMatchObject([
      { message: "shrugged off", flags: ["handled"], tags: { job: "sync" } },
      { name: "null", flags: ["handled"] },
    ]);
    expect((await exceptionsOf("/report-and-throw")).entries).toMatchObject([
      { flags: ["unhandled"], count: 1 },
    ]);
  });

  test("an error after the response is added to its request", async () => {
    const expected = {
      request: { status: 200 },
      entries: [{ message: "no [REDACTED]", flags: ["unhandled"] }],
    };
    await eventually(async () => expect(await exceptionsOf("/afterwards")).toMatchObject(expected));
  });

  test("past the cap errors are counted, and the one that failed the request is still kept", async () => {
    const { request, entries } = await exceptionsOf("/many");
    expect(request).toMatchObject({ exception_type: "RangeError", truncated: ["exception"] });
    expect(entries.map(({ count }) => count)).toEqual([...Array(20).fill(1), 30, 1]);
    expect(entries.at(-1).message).toBe("the last straw");
  });

  test.each([
    ["string", { name: "string", message: "just text" }],
    ["object", { name: "Object", message: "{ code: 7 }" }],
    ["getters", { data: { type: "Error" } }],
    ["proxy", { name: "Object" }],
    [
      "cycle",
      { message: "first", data: { causes: expect.stringMatching(/^TypeError: second(\n {4}at .*)+$/) } },
    ],
    ["aggregate", { data: { causes: expect.stringMatching(/^RangeError: one\n.*\n\nstring: two$/s) } }],
    ["nestedStack", { name: expect.stringContaining("exceptions.cjs") }],
  ])("anything can be thrown: %s", async (kind, expected) => {
    expect((await exceptionsOf(`/odd/${kind}`)).entries).toMatchObject([expected]);
    expect(app.stderr).toBe("");
  });

  test.each(["byName", "byClass", "byPattern"])("an error can be ignored %s", async (kind) => {
    const expected = { request: { status: 500, exception_type: "" }, entries: [] };
    expect(await exceptionsOf(`/odd/${kind}`)).toMatchObject(expected);
  });
});

describe("in every framework", () => {
  const box = suiteSandbox();
  test.each(["express4.mjs", "fastify.cjs", "koa.mjs", "hono.mjs", "nest-express.cjs", "nest-fastify.mjs"])(
    "%s",
    async (file) => {
      const app = await box.startApp(fixtureApp(`capture/${file}`), { env: { OTEL_SERVICE_NAME: file } });
      await app.send(file.startsWith("express") ? "/orgs/a/repos/b/fail" : "/throw");
      await app.stop();
      await box.cli(["flush"]);
      await box.requests(1, `service = '${file}' AND exception_type = 'RangeError'`);
      expect(
        await box.sql(`SELECT name, flags FROM entries WHERE kind = 'exception' AND service = '${file}'`),
      ).toEqual([
        {
          name: expect.stringMatching(/^RangeError at test\/apps\/capture\/\w+-routes.cjs:\d+$/),
          flags: ["unhandled"],
        },
      ]);
    },
  );
});

describe("a crash", () => {
  const box = suiteSandbox();
  const stored = (service) =>
    eventually(async () => {
      const rows = await box.sql(`
        SELECT e.name AS name, e.message AS message, e.flags AS flags, r.path AS path
        FROM entries AS e LEFT JOIN requests AS r ON r.id = e.request_id
        WHERE e.kind = 'exception' AND e.service = '${service}'`);
      return rows.length > 0 && rows;
    });
  async function crash(path, env) {
    const app = await box.startApp(CRASH, { env });
    // Another open request, which must not get the blame.
    const other = await fetch(`http://127.0.0.1:${app.port}/hang`);
    await app.send(`${path}?token=s3cret-value`, { method: "POST", body: "x" }).catch(() => undefined);
    const ending = await app.exited;
    await other.text().catch(() => undefined);
    // Below the app's own frames are ours too.
    return { ...ending, stderr: ending.stderr.replace(/^ {4}at (?!.*crash\.cjs).*\n/gm, "") };
  }

  test.each(["/sync", "/timer", "/rejection", "/body", "/late", "/outside"])(
    "%s is stored, and ends the process as it would have",
    async (path) => {
      const ending = await crash(path, { OTEL_SERVICE_NAME: path });
      expect(ending).toEqual(await crash(path, { NODE_OPTIONS: "" }));
      expect(ending.code).toBe(1);
      await box.cli(["flush"]);
      const name = "RangeError at test/apps/diagnostics/crash.cjs:2";
      const origin = path === "/outside" ? { path: "" } : { path, message: "boom [REDACTED]" };
      expect(await stored(path)).toMatchObject([{ name, flags: ["unhandled", "crash"], ...origin }]);
    },
  );

  test("is one also where the app's own listener ends the process", async () => {
    expect((await crash("/timer", { OTEL_SERVICE_NAME: "exit", ON_UNCAUGHT: "exit" })).code).toBe(3);
    await box.cli(["flush"]);
    expect(await stored("exit")).toMatchObject([{ path: "/timer", flags: ["unhandled", "crash"] }]);
  });

  test("is none where the app survives", async () => {
    const app = await box.startApp(CRASH, { env: { OTEL_SERVICE_NAME: "survive", ON_UNCAUGHT: "survive" } });
    await app.send("/late");
    expect(await stored("survive")).toMatchObject([{ flags: ["unhandled"] }]);
    expect(app.stdout).toBe("survived\n");
  });
});

test("the frame is the same in any deploy folder", async () => {
  const box = sandbox();
  for (const release of ["releases/1", "releases/2 (new)"]) {
    box.write(`${release}/package.json`, "{}");
    const file = box.write(
      `${release}/src/app.mjs`,
      `import { createServer } from "node:http";
      import { captureException } from "reqhouse";
      createServer((_, response) => response.end(captureException(new Error()))).listen(process.env.PORT, "127.0.0.1");`,
    );
    await (await box.startApp(file)).send("/");
  }
  await eventually(async () =>
    expect(await box.sql("SELECT name FROM entries")).toEqual(
      Array(2).fill({ name: "Error at src/app.mjs:3" }),
    ),
  );
});

test("the recorder can be switched off", async () => {
  const box = sandbox({ config: { recorders: { exceptions: false } } });
  await (await box.startApp(APP)).send("/report-and-throw");
  const expected = { request: { exception_type: "" }, entries: [] };
  expect(await recorded(box, "/report-and-throw", "exception")).toMatchObject(expected);
});

test.each(["app/(shop)/page.js:3:7", "render (app/(shop)/page.js:3:7)"])(
  "the frame %s keeps its whole path",
  (frame) => {
    expect(firstAppFrame(`Error: failed\n    at ${frame}`)).toBe("app/(shop)/page.js:3");
  },
);
