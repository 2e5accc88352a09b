// Runs the manual's config files, programs, SQL and the commands that change nothing.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { CLI, fixtureApp, ROOT, sandbox, suiteSandbox } from "../support/sandbox.mjs";
import { seedTraffic } from "../support/traffic.mjs";
import { eventually } from "../support/wait.mjs";
import { blocks, found, textOf } from "./manual.mjs";

const isConfig = ([, code]) => /^(module\.exports =|export default)/m.test(code);
const programsIn = (file) =>
  blocks("js")
    .filter((block) => block[0] === file && !isConfig(block))
    .map(([, code]) => code);
const isSavedQuery = ([, sql]) => sql.startsWith("--");

const store = suiteSandbox({ config: { queriesDir: "queries" } });
beforeAll(async () => {
  store.write("queries/big-responses.sql", blocks("sql").find(isSavedQuery)[1]);
  await seedTraffic(store);
});

test.each(blocks("js").filter(isConfig))("a config in %s loads", async (_, code) => {
  const box = sandbox();
  box.write(`reqhouse.config.${code.includes("export default") ? "mjs" : "cjs"}`, code);
  expect(await box.cli(["query"])).toMatchObject({
    code: 0,
    stderr: "",
  });
});

test.each(blocks("sql").filter((block) => !isSavedQuery(block)))("SQL in %s runs", async (_, sql) => {
  expect(await store.cliRows(["sql", sql])).toBeInstanceOf(Array);
});

test.each(found(/^ *(?:npx )?reqhouse ((?:query|sql|status|flush|relabel|prune|forget)\b(?!.*--yes).*)$/gm))(
  "%s: reqhouse %s",
  async (_, words) => {
    const { code, stderr } = await store.spawn("sh", ["-c", `"$0" "$1" ${words}`, process.execPath, CLI], {
      env: { OTEL_SERVICE_NAME: "shop" },
    }).exited;
    expect(code, stderr).toBe(0);
  },
);

test("the client's examples run, one after the other", async () => {
  const program = store.write("client.mjs", programsIn("docs/api.md").join("\n"));
  expect(await store.spawn(process.execPath, [program]).exited).toMatchObject({ code: 0, stderr: "" });
});

test("the examples of events, visits, tags and measures record what they say", async () => {
  const box = sandbox();
  const [events, visits] = programsIn("docs/analytics.md");
  const app = `
    const prices = new Map();
    const computePrice = async () => 5;
    const charge = async () => { throw new Error("declined DE02120300000000202051"); };
    const app = { post: (_, handler) => { app.pay = handler; } };
    ${programsIn("docs/debugging.md").join("\n")}
    require("node:http").createServer(async (request, response) => {
      ${events}
      ${visits}
      await priceOf(1);
      await app.pay({ user: { id: 7, name: "Ann" }, body: { iban: "DE02120300000000202051" } }, response);
    }).listen(process.env.PORT, "127.0.0.1");`;
  await (await box.startApp(box.write("app.cjs", app))).send("/pay");
  expect(await box.requests(1)).toMatchObject([{ user_id: "7", tags: { plan: "pro" }, cache_reads: 1 }]);
  await eventually(async () => {
    const found =
      await box.sql(`SELECT (SELECT groupArray(name) FROM events) AS events, (SELECT toUInt32(count()) FROM visits) AS visits,
      (SELECT groupArray(message) FROM entries WHERE kind = 'exception') AS errors,
      (SELECT groupArray(name) FROM entries WHERE kind = 'measure') AS measures`);
    expect(found).toEqual([
      { events: ["purchase"], visits: 4, errors: ["declined [REDACTED]"], measures: ["pricing"] },
    ]);
  });
});

test("the example of an SDK of one's own stores its request", async () => {
  const box = sandbox();
  const app = `${programsIn("docs/opentelemetry-exporter.md")[0]}\nrequire(${JSON.stringify(fixtureApp("plain.cjs"))});`;
  const env = {
    NODE_OPTIONS: "",
    NODE_PATH: join(ROOT, "node_modules"),
    OTEL_METRICS_EXPORTER: "none",
    OTEL_LOGS_EXPORTER: "none",
  };
  const { send, stop } = await box.startApp(box.write("app.cjs", app), { env });
  for (const path of ["/health", "/kept"]) await send(path);
  await stop();
  expect(await box.requests(1)).toMatchObject([{ path: "/kept" }]);
});

test("the example of setRoute names its route", async () => {
  const box = sandbox();
  await (await box.startApp(box.write("app.cjs", programsIn("docs/endpoints.md")[0]))).send("/users/ann");
  expect(await box.requests(1)).toMatchObject([{ route: "/users/:name", params: { name: "ann" } }]);
});

test("the example of a JSON line is imported", async () => {
  const box = sandbox({ config: { retention: "70y" } });
  await box.cli(["import", box.write("example.jsonl", blocks("jsonl")[0][1])]);
  expect(await box.requests(1)).toMatchObject([{ path: "/users/7", route: "/users/:id" }]);
});

test("every file that CONTRIBUTING.md names is there", () => {
  const paths = [...textOf("CONTRIBUTING.md").matchAll(/`(\w+\/[\w./-]*)`/g)].map(([, path]) => path);
  const isThere = (path) => ["", "exporter"].some((room) => existsSync(join(ROOT, room, path)));
  expect(paths.filter((path) => !isThere(path))).toEqual(["schema/migrations/NNNN_name.sql"]);
});

test("every link leads to a file and a heading", () => {
  const anchorsOf = (file) =>
    [...textOf(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = found(/\]\((?!https?:)([^)]+)\)/g);
  const broken = links.filter(([file, link]) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(file), path) : file;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(links.length).toBeGreaterThan(50);
  expect(broken).toEqual([]);
});
