import { statSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeError } from "../../dist/config/errors.js";
import { loadConfig } from "../../dist/config/load.js";
import { routeMatcher } from "../../dist/config/route-selector.js";
import { parseDuration, parseSize } from "../../dist/config/units.js";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";

describe("a wrong value", () => {
  test.each([
    [{ lables: [] }, 'unknown key "lables". Did you mean "labels"?'],
    [
      { labels: [{ match: "a", lable: "x", label: "x" }] },
      'unknown key "labels[0].lable". Did you mean "label"?',
    ],
    [{ labels: [{ match: "a", lable: "x" }] }, 'unknown key "labels[0].lable". Did you mean "label"?'],
    [{ labels: [{ match: "a" }] }, '"labels[0].label" is missing'],
    [
      { labels: [{ match: "(", label: "x" }] },
      '"labels[0].match": expected a RegExp or its source text, got "("',
    ],
    [{ labels: [{ match: "a", label: "" }] }, 'expected a text that is not empty, got ""'],
    [{ labels: {} }, '"labels": expected an array'],
    [{ retention: 30 }, '"retention": expected a duration such as "10m" or "30d"'],
    [{ retention: "30 days" }, 'got "30 days"'],
    [{ retention: { request: "1d" } }, 'Did you mean "requests"?'],
    [
      { durationTags: { slow: { gte: "500" } } },
      '"durationTags.slow.gte": expected a number of milliseconds',
    ],
    [{ durationTags: { slow: {} } }, "at least one of lt, lte, eq, gte, gt"],
    [{ durationTags: [{ lt: 1 }] }, '"durationTags": expected an object'],
    [{ ignore: ["health"] }, '"ignore[0]": expected a path prefix that starts with "/"'],
    [{ ignore: [{}] }, "at least one of route, methods, match"],
    [{ ignore: [{ route: "/a", method: "GET" }] }, 'Did you mean "methods"?'],
    [{ trustProxy: ["nonsense"] }, '"trustProxy": expected false, a hop count'],
    [{ cluster: { name: "a", nodes: [] } }, '"cluster.nodes": expected at least one URL'],
    [{ engine: [] }, '"engine": expected an object'],
    [{ engine: { memory: "1MB" } }, '"engine.memory": expected at least'],
  ])("%j is named", (options, message) => {
    expect(() => loadConfig(options)).toThrow(message);
  });

  test("in a URL is not repeated, as it may hold a password", () => {
    expect(() => loadConfig({ clickhouseUrl: "tcp://me:hunter2@localhost" })).toThrow(/^((?!hunter2).)*$/);
    expect(() => loadConfig({ cluster: { name: "a", nodes: ["me:hunter2@host"] } })).toThrow(
      /^((?!hunter2).)*$/,
    );
    expect(describeError(new Error("bad http://me:hun@ter2@host/db"))).toBe("bad http://me:***@host/db");
  });
});

test("a URL gives its parts, percent-decoded", () => {
  expect(
    loadConfig({ clickhouseUrl: "https://me:p%40ss@abc.clickhouse.cloud:8443/web" }).clickhouseUrl,
  ).toEqual({
    origin: "https://abc.clickhouse.cloud:8443",
    username: "me",
    password: "p@ss",
    database: "web",
  });
});

test("durations and sizes", () => {
  const units = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 };
  const property = fc.property(
    fc.integer({ min: 1, max: 1e6 }),
    fc.constantFrom(...Object.keys(units)),
    (n, unit) => {
      expect(parseDuration(`${n}${unit}`)).toBe(n * units[unit]);
    },
  );
  fc.assert(property, { seed: 1 });
  for (const text of ["", "0d", "-1d", "1M", "d", "1e3s", "1constructor"])
    expect(parseDuration(text)).toBeUndefined();
  expect(parseSize("512MB")).toBe(536_870_912);
});

test("a route group holds its root and what is below, and nothing beside it", () => {
  const inAdmin = routeMatcher({ route: "/admin/*" });
  const routes = ["/admin", "/admin/", "/admin/users/:id", "/administrator", "/x/admin/a"];
  expect(routes.map((route) => inAdmin("GET", route))).toEqual([true, true, true, false, false]);
  expect(routeMatcher({ route: "/a.b" })("GET", "/axb")).toBe(false);
});

describe("the config file", () => {
  const json = '{\r\n  "labels": [{ "match": "^/caf%C3%A9/(\\\\d+)", "label": "café" }]\r\n}\r\n';
  const rules = '{\r\n labels: [{ match: /^\\/caf%C3%A9\\/(\\d+)/g, label: "café" }] };\r\n';

  test.each([
    ["reqhouse.config.json", `\ufeff${json}`],
    ["reqhouse.config.json", Buffer.from(`\ufeff${json}`, "utf16le")],
    ["reqhouse.config.js", `\ufeffmodule.exports = ${rules}`],
    [
      "reqhouse.config.mjs",
      `\ufeffimport { defineConfig } from "reqhouse";\r\nconst c = ${rules}export default defineConfig(c);`,
    ],
  ])("%s loads with a BOM and CRLF", async (name, content) => {
    const box = sandbox();
    box.write(name, content);
    const app = await box.startApp(fixtureApp("plain.cjs"));
    await app.send("/caf%C3%A9/1");
    await app.send("/caf%C3%A9/2");
    const rows = await box.requests(2);
    expect(rows.map(({ label, captures }) => [label, ...captures]).sort()).toEqual([
      ["café", "1"],
      ["café", "2"],
    ]);
    expect(app.stderr).toBe("");
  });

  test("when wrong, makes the CLI exit 2 and lets the app run on, unrecorded", async () => {
    const box = sandbox({ embedded: true });
    const file = box.write("settings/custom.json", '{ "retension": "7d" }');
    const env = { REQHOUSE_CONFIG: "settings/custom.json" };
    const message = `reqhouse: ${file}: unknown key "retension". Did you mean "retention"?`;
    expect(await box.cli(["query", "endpoints"], { env })).toMatchObject({
      code: 2,
      stdout: "",
      stderr: `${message}\n`,
    });

    const app = await box.startApp(fixtureApp("plain.cjs"), { env });
    for (const path of ["/a", "/b"]) expect((await app.send(path)).text).toBe("ok");
    expect((await app.stop()).stderr).toBe(`${message} (the app runs on, unrecorded)\n`);
    expect(statSync(box.dir, { throwIfNoEntry: false })).toBeUndefined();
  });

  test.each([
    ["reqhouse.config.json", '{\n "a": 1,\n}', "not valid JSON on line 3"],
    ["reqhouse.config.json", '{ "clickhouseUrl": hunter2 }', "not valid JSON"],
    ["reqhouse.config.json", "[]", "expected the config to be an object"],
    ["reqhouse.config.json", Buffer.from('{"service":"café"}', "latin1"), "save it as UTF-8"],
    ["reqhouse.config.mjs", "await 0; export default {}", "top-level await"],
    ["reqhouse.config.mjs", "export const labels = []", "its default export"],
    ["reqhouse.config.cjs", 'throw new Error("boom")', "boom"],
  ])("%s that cannot be read gets one line", async (name, content, message) => {
    const box = sandbox();
    const file = box.write(name, content);
    const { code, stderr } = await box.cli(["query"]);
    expect(code).toBe(2);
    expect(stderr).toContain(file);
    expect(stderr).toContain(message);
    expect(stderr).not.toContain("hunter2");
    expect(stderr.trim().split("\n")).toHaveLength(1);
  });
});

describe("the service", () => {
  test("is the project's for the CLI, also where reqhouse is linked into it", async () => {
    const box = sandbox({ env: { OTEL_SERVICE_NAME: undefined }, config: { retention: "5d" } });
    await box.cli(["migrate"]);
    expect(await box.sql("SELECT DISTINCT service FROM retention_settings")).toEqual([
      { service: "test-app" },
    ]);
  });

  const unnamed = { OTEL_SERVICE_NAME: undefined, OTEL_RESOURCE_ATTRIBUTES: undefined };
  const attributes = "service.name=a%20b+c, service.version=9,deployment.environment.name=prod";

  test.each([
    [unnamed, undefined, ["test-app", "1.2.3", ""]],
    [{ ...unnamed, NODE_ENV: "test" }, { service: "shop", release: "r1" }, ["shop", "r1", "test"]],
    [{ ...unnamed, OTEL_RESOURCE_ATTRIBUTES: attributes }, { service: "shop" }, ["a b+c", "9", "prod"]],
    [{ OTEL_SERVICE_NAME: "named", OTEL_RESOURCE_ATTRIBUTES: attributes }, undefined, ["named", "9", "prod"]],
  ])("comes from %j and %j", async (env, config, expected) => {
    const box = sandbox({ env, config });
    const app = await box.startApp(
      box.write("src/app.js", `require(${JSON.stringify(fixtureApp("plain.cjs"))})`),
    );
    await app.send("/");
    const [{ service, release, environment }] = await box.requests(1);
    expect([service, release, environment]).toEqual(expected);
  });
});

test("REQHOUSE_DISABLED also counts when it is set after the preload has run, as pm2 sets it", async () => {
  const box = sandbox({ embedded: true });
  const script = `process.env.REQHOUSE_DISABLED = "1"; require(${JSON.stringify(fixtureApp("plain.cjs"))});`;
  const app = await box.startApp(box.write("late.cjs", script));
  expect((await app.send("/")).text).toBe("ok");
  await app.stop();
  expect(statSync(box.dir, { throwIfNoEntry: false })).toBeUndefined();
});

test.each([{ REQHOUSE_DISABLED: "1" }, { OTEL_SDK_DISABLED: "true" }])(
  "%j turns recording off",
  async (env) => {
    const box = sandbox({ embedded: true, env });
    const app = await box.startApp(fixtureApp("plain.cjs"));
    expect((await app.send("/")).text).toBe("ok");
    expect(await app.stop()).toMatchObject({ signal: "SIGTERM", stdout: "", stderr: "" });
    expect(statSync(box.dir, { throwIfNoEntry: false })).toBeUndefined();
  },
);
