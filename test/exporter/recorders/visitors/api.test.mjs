import { once } from "node:events";
import { createServer } from "node:net";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { createClient, track, visit } from "../../../../dist/index.js";
import { BROWSER } from "../../../support/http.mjs";
import { fixtureApp, PRELOAD, sandbox, suiteSandbox } from "../../../support/sandbox.mjs";
import { startRedis } from "../../../support/servers.mjs";
import { eventually, freePort } from "../../../support/wait.mjs";

const SITE = fixtureApp("visitors/site.cjs");
const from = (address) => ({ headers: { "user-agent": BROWSER, "x-forwarded-for": address } });
const countersOf = (box) => createClient({ clickhouseUrl: box.url }).visits;

describe("in a request", () => {
  const box = suiteSandbox({
    config: `module.exports = {
      ignore: ["/beacon"],
      labels: [{ match: /^\\/articles\\/(\\d+)/, label: "article", visit: "article" }],
      visitors: {
        counters: { timeout: "1m" },
        user(request) {
          if (request.user?.id === "throw") throw new Error("no session");
          return request.user?.id === "object" ? request.user : request.user?.id;
        },
      },
    };`,
  });
  const visits = countersOf(box);
  let app;
  const json = async (path, options) => JSON.parse((await app.send(path, options)).text);
  beforeAll(async () => {
    app = await box.startApp(SITE);
  });

  test("visits by A, U, A, U, B are seen at once, through the cache and across a reset", async () => {
    const [a, b] = [from("192.0.2.1"), from("192.0.2.2")];
    const answers = [];
    for (const [query, who] of [
      ["", a],
      ["?as=7", a],
      ["", a],
      ["?as=7", b],
      ["", b],
    ])
      answers.push(await json(`/awaited/1${query}`, who));
    expect(answers.map(({ before, total }) => [before, total])).toEqual(
      [0, 1, 2, 3, 4].map((n) => [n, n + 1]),
    );
    expect(answers.at(-1)).toMatchObject({ isStored: true, total: 5, unique: 3 });
    await box.requests(5, "path = '/awaited/1'");
    const post = { type: "post", id: 1 };
    expect(await visits.total(post)).toBe(5);
    expect(await visits.total({ ...post, by: { type: "user", id: 7 } })).toBe(2);

    await visits.reset(post);
    expect([await visits.total(post), await visits.unique(post)]).toEqual([0, 0]);
    expect(await json("/awaited/1", a)).toMatchObject({ total: 1, unique: 1 });
  });

  test("a visit that is not awaited is stored under the request's visitor_id", async () => {
    await app.send("/quick/9007199254740993", from("192.0.2.3"));
    const [request] = await box.requests(1, "ip = '192.0.2.3'");
    await eventually(() => visits.visited({ id: 9007199254740993n }));
    expect(await visits.list({ id: 9007199254740993n })).toMatchObject([
      { id: "9007199254740993", by: { type: "visitor", id: request.visitor_id }, fields: { via: "quick" } },
    ]);
  });

  test("a visit that is not awaited makes no insert of its own", async () => {
    const held = app.send("/hold");
    await eventually(() => json("/is-held"));
    expect(await json("/only-visit")).toBe(true);
    expect(await visits.visited({ id: "held" })).toBe(false);
    await app.send("/release");
    await held;
    await eventually(() => visits.visited({ id: "held" }));
  });

  test("a request may count many visits, also by someone else", async () => {
    await app.send("/quick/many?times=250&by=::ffff:198.51.100.1");
    await eventually(async () => expect(await visits.total({ id: "many", by: "198.51.100.1" })).toBe(250));
  });

  test("a reset in the middle of a request divides its visits", async () => {
    await app.send("/reset-then-visit/divided");
    await eventually(() => visits.visited({ id: "divided" }));
    expect((await visits.list({ id: "divided" })).map(({ fields }) => fields.when)).toEqual(["after"]);
  });

  test("a label rule counts with no code", async () => {
    await app.send("/articles/5?status=404", from("192.0.2.4"));
    await app.send("/articles/5");
    await app.send("/articles/5?as=9", from("192.0.2.4"));
    await box.requests(3, "label = 'article'");
    await eventually(async () =>
      expect(await visits.visitors({ type: "article", id: 5 })).toMatchObject([
        { type: "user", id: "9", count: 1 },
      ]),
    );
  });

  test("track() records an event, also on an ignored path", async () => {
    await app.send("/beacon?as=3", from("192.0.2.5"));
    await app.send("/signup", from("192.0.2.5"));
    const [request] = await box.requests(1, "ip = '192.0.2.5'");
    const event = { name: "signup", props: { plan: "pro", seats: "3" }, visitor_id: request.visitor_id };
    await eventually(async () =>
      expect(await box.sql("SELECT * FROM events WHERE ip = '192.0.2.5' ORDER BY path")).toMatchObject([
        { ...event, path: "/beacon", user_id: "3" },
        { ...event, path: "/signup", user_id: "", request_id: request.id },
      ]),
    );
  });

  test("identify() wins over the user function", async () => {
    await app.send("/identified?as=7");
    expect(await box.requests(1, "path = '/identified'")).toMatchObject([{ user_id: "named" }]);
  });

  test("secrets leave the fields of an awaited visit", async () => {
    await app.send("/awaited/secret?password=hunter2&page=2");
    const [{ fields }] = await visits.list({ id: "secret" });
    expect(fields).toEqual({ password: "[REDACTED]", page: "2" });
  });

  test("wrong calls and a failing user function are reported, and the app answers", async () => {
    expect(await json("/wrong-calls?as=throw")).toEqual([false, false, false]);
    await app.send("/wrong-user?as=object");
    const rows = await box.requests(2, "path LIKE '/wrong-%'");
    expect(rows.map(({ user_id }) => user_id)).toEqual(["", ""]);
    for (const cause of [
      "track(): expected",
      '"id": expected',
      '"by": expected',
      "no session",
      '"visitors.user"',
    ])
      expect(app.stderr).toContain(cause);
  });
});

describe("outside a request", () => {
  const run = (box, code, env) =>
    box.spawn(box.node, [box.write("job.mjs", `import * as reqhouse from "reqhouse";\n${code}`)], {
      env,
    }).exited;
  const PATIENT = { visitors: { counters: { timeout: "1m" } } };

  test("without `by`, nothing happens", async () => {
    expect(track("signup")).toBeUndefined();
    expect(await visit("post", 1)).toBe(false);
  });

  test.for([
    ["without the preload", {}],
    ["with the preload", { NODE_OPTIONS: PRELOAD }],
  ])("a script counts, reads and ends by itself, %s", async ([, env]) => {
    const box = sandbox({ config: PATIENT });
    const { code, stdout, stderr } = await run(
      box,
      `const { visits } = reqhouse.createClient({ cache: "1h" });
      const before = await visits.total();
      const isStored = await reqhouse.visit("post", 1, { by: { type: "account", id: 2n ** 64n } });
      console.log(JSON.stringify([before, isStored, await visits.total(), (await visits.visitors())[0].id]));
      reqhouse.visit("post", 1, { by: "2001:db8::1" });`,
      env,
    );
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(JSON.parse(stdout)).toEqual([0, true, 1, "18446744073709551616"]);
    await box.cli(["flush"]);
    expect(await countersOf(box).unique()).toBe(2);
  });

  test.for(["embedded engine", "Redis spool"])("an awaited visit is seen with the %s", async (way) => {
    const redis = way === "Redis spool" ? await startRedis() : undefined;
    onTestFinished(() => redis?.close());
    const box = sandbox(redis ? { config: { ...PATIENT, redisUrl: redis.url } } : { embedded: true });
    const result = await run(
      box,
      `const isStored = await reqhouse.visit("post", 1, { by: "192.0.2.1" });
      console.log(isStored, await reqhouse.createClient().visits.total());`,
    );
    expect(result).toMatchObject({ code: 0, stdout: "true 1\n" });
  });

  test("with REQHOUSE_DISABLED nothing is stored or said", async () => {
    const box = sandbox({ env: { REQHOUSE_DISABLED: "1" } });
    const result = await run(box, 'console.log(await reqhouse.visit("post", 1, { by: "192.0.2.1" }))');
    expect(result).toMatchObject({ code: 0, stdout: "false\n", stderr: "" });
    expect(await countersOf(box).total()).toBe(0);
  });

  test("with the store down it gives false; the visits arrive later, but not past a reset", async () => {
    const box = sandbox({ config: { visitors: { counters: { timeout: "200ms" } } } });
    const { code, stdout } = await run(
      box,
      'for (const id of [1, 2]) console.log(await reqhouse.visit("post", id, { by: "192.0.2.1" }))',
      { REQHOUSE_CLICKHOUSE_URL: box.url.replace(/:\d+\//, `:${await freePort()}/`) },
    );
    expect({ code, stdout }).toEqual({ code: 0, stdout: "false\nfalse\n" });
    const visits = countersOf(box);
    await visits.reset({ type: "post", id: 1 });
    await box.cli(["flush"]);
    expect(await visits.resources()).toMatchObject([{ id: "2", count: 1 }]);
  });
});

test("a store that never answers does not hang a request", async () => {
  const silent = createServer((socket) => socket.on("error", () => {})).listen(0, "127.0.0.1");
  await once(silent, "listening");
  onTestFinished(() => void silent.close());
  const box = sandbox({
    config: { visitors: { counters: { timeout: "200ms" } } },
    env: { REQHOUSE_CLICKHOUSE_URL: `http://127.0.0.1:${silent.address().port}/db` },
  });
  expect((await (await box.startApp(SITE)).send("/only-visit")).text).toBe("false");
});
