import { Agent } from "node:http";
import { describe, expect, test } from "vitest";
import { compareStack } from "../support/compare.mjs";
import { node24 } from "../support/installs.mjs";
import { apiSandbox, expectEntries, inOrder, numbered, suiteServices } from "./api-support.mjs";

const services = suiteServices();
const JSON_TYPE = { "content-type": "application/json" };
const CRASH = {
  name: expect.stringMatching(/^TypeError at work\.cjs:\d+$/),
  message: "the order has no total",
  flags: ["unhandled"],
};

const sandboxWith = ({ isNode24, packages, env } = {}) =>
  apiSandbox("one-url-apis", { packages, env: { ...services, ...env }, ...(isNode24 && { node: node24() }) });

/** A case is a request, its row, and by kind its entries. Without `compares`, the app only runs preloaded. */
async function expectCases(box, file, cases, compares) {
  const requests = numbered(cases.map(([request]) => request));
  const sendAll = async () => {
    const app = await box.startApp(file, { env: { NODE_ENV: "production" } });
    for (const request of requests) await app.send(request.path, request);
    return { rows: await box.requests(requests.length) };
  };
  const rows = inOrder(
    (await (compares ? compareStack(box, { start: ["node", file], requests }) : sendAll())).rows,
  );
  expect(rows).toMatchObject(cases.map(([, row]) => ({ exception_type: "", ...row })));
  for (const [at, [, , entries = {}]] of cases.entries())
    for (const [kind, expected] of Object.entries(entries))
      await expectEntries(box, rows[at], kind, expected);
}

describe("GraphQL", () => {
  const post = (body, more) => ({
    path: "/graphql",
    method: "POST",
    headers: JSON_TYPE,
    body: JSON.stringify(body),
    ...more,
  });
  const ask = (query, more) => post({ query }, more);
  const named = (name, more) => ({ endpoint: `/graphql (${name})`, ...more });
  const crashed = (name, type = "TypeError") => named(name, { status: 200, exception_type: type });
  const UNNAMED = { endpoint: "/graphql" };

  const SINGLE = [
    [
      ask("query GetUser { user(id: 1) { name } }"),
      named("query GetUser"),
      { operation: [{ name: "query GetUser", flags: [] }] },
    ],
    [
      ask("query Work { work(count: 3) }", { once: true }),
      named("query Work", { query_count: 3, call_count: 1 }),
      { log: [{ message: "worked 3" }], operation: [{ duration_ms: expect.toSatisfy((ms) => ms > 0) }] },
    ],
    [ask('mutation Rename { rename(name: "Bo") { name } }'), named("mutation Rename")],
    [
      ask("{ b: user { name } ...F __typename } fragment F on Query { forbidden }"),
      named("query {forbidden, user}"),
    ],
    [post({ query: "query A { crash } query B { user { name } }", operationName: "B" }), named("query B")],
    [{ path: "/graphql?query=query+ByGet{user{name}}", headers: JSON_TYPE }, named("query ByGet")],
    [
      ask("query Crash { crash }"),
      crashed("query Crash"),
      { exception: [CRASH], operation: [{ flags: ["failed"] }] },
    ],
    [ask("{ reject user { name } }"), crashed("query {reject, user}"), { exception: [CRASH] }],
    [
      ask("{ missing { total } }"),
      crashed("query {missing}", "Error"),
      { exception: [{ message: expect.stringContaining("User.total") }] },
    ],
    [ask("{ wrong }"), crashed("query {wrong}", expect.stringMatching(/Error$/))],
    [ask("{ forbidden }"), named("query {forbidden}"), { operation: [{ flags: [] }] }],
    [ask("query Count($count: Int!) { work(count: $count) }"), named("query Count")],
    [
      ask("{ inner }"),
      named("query {inner}"),
      { operation: [{ name: "query {inner}" }, { name: "query {word}" }] },
    ],
    [ask("query Invalid { nothing }"), UNNAMED],
    [ask("query Broken {"), UNNAMED],
    [post({ query: "query A { crash }", operationName: "Unknown" }), UNNAMED],
  ];
  const BATCH = [{ query: "query GetUser { user { name } }" }, { query: "query Crash { crash }" }];
  const BATCHES = [BATCH, BATCH.toReversed()].map((batch) => [
    post(batch),
    crashed("batch"),
    {
      exception: [CRASH],
      operation: [
        { name: "query Crash", flags: ["failed"] },
        { name: "query GetUser", flags: [] },
      ],
    },
  ]);
  const NO_CONTEXT = [
    ask("{ user { name } }", { headers: { ...JSON_TYPE, "x-no-context": "1" } }),
    { exception_type: "TypeError" },
    { exception: [CRASH] },
  ];
  const PAGE = [
    { path: "/page" },
    { endpoint: "/page", exception_type: "TypeError" },
    { operation: [{ name: "query {crash}" }] },
  ];
  const APOLLO = [...SINGLE, ...BATCHES];
  const YOGA = [...APOLLO, NO_CONTEXT];
  const HTTP = [...SINGLE, PAGE];
  const V17 = { isNode24: true, packages: "graphql-17" };

  test.each([
    ["Apollo", "apollo.mjs", APOLLO, { compares: true }],
    ["Apollo as CommonJS", "apollo.cjs", APOLLO, {}],
    ["Yoga", "yoga.mjs", YOGA, { compares: true }],
    ["Yoga as CommonJS, without masking", "yoga.cjs", APOLLO, { isNode24: true, env: { UNMASKED: "1" } }],
    ["graphql-http", "graphql-http.mjs", HTTP, {}],
    ["graphql-http as CommonJS", "graphql-http.cjs", HTTP, { compares: true }],
    ["graphql-http on graphql 17", "graphql-http.mjs", HTTP, { ...V17, compares: true }],
    ["Yoga on graphql 17", "yoga.mjs", YOGA, V17],
  ])("%s has its operations named and its crashes stored", (_name, file, cases, options) =>
    expectCases(sandboxWith(options), file, cases, options.compares),
  );

  test("a flood of invented names leaves room for real ones, and crashes show in the totals", async () => {
    const box = sandboxWith();
    const app = await box.startApp("graphql-http.cjs");
    const agent = new Agent({ keepAlive: true });
    const send = (query, marker) => app.send(`/graphql?${marker}`, ask(query, { agent }));
    await send("query Early { user { name } }", "real");
    for (let sent = 0; sent < 600; sent++) {
      await send(`query Made${sent} { a${sent}: user { name } }`, "flood");
      await send(`query Invalid${sent} { field${sent} }`, "flood");
    }
    for (const query of [
      "Early { user { name } }",
      "Late { crash }",
      "Later { user { name } }",
      "Later { user { name } }",
    ])
      await send(`query ${query}`, "real");
    agent.destroy();

    const flood = await box.requests(1200, "query = 'flood'");
    expect(new Set(flood.map(({ endpoint }) => endpoint)).size).toBeLessThan(30);
    const real = await box.requests(5, "query = 'real'");
    expect(real.map(({ endpoint }) => endpoint).sort()).toEqual(
      ["Early", "Early", "Late", "Later", "{user}"].map((name) => `/graphql (query ${name})`),
    );
    const unnamed = real.find(({ endpoint }) => endpoint.includes("{"));
    await expectEntries(box, unnamed, "operation", [{ name: "query {user}", message: "Later" }]);
    expect(await box.cliRows(["query", "overview"])).toMatchObject([
      { requests: 1205, errors: 0, exceptions: 1 },
    ]);
    const endpoints = await box.cliRows(["query", "endpoints"]);
    expect(endpoints.filter(({ exceptions }) => exceptions > 0)).toMatchObject([
      named("query Late", { exceptions: 1 }),
    ]);
  });
});

describe("tRPC", () => {
  const named = (name, more) => ({
    route: "/trpc/:procedure",
    endpoint: `/trpc/:procedure (${name})`,
    ...more,
  });
  const MIXED = { status: 207, exception_type: "TypeError" };
  const BATCH_ENTRIES = {
    exception: [CRASH],
    operation: [
      { name: "query crash", flags: ["failed"] },
      { name: "query inner", flags: [] },
    ],
  };
  const CASES = [
    [
      { path: "/trpc/user.byId?input=1" },
      named("query user.byId", { status: 200 }),
      { operation: [{ name: "query user.byId" }] },
    ],
    [
      { path: "/trpc/work?input=3", once: true },
      named("query work", { query_count: 3, call_count: 1 }),
      { log: [{ message: "worked 3" }] },
    ],
    [
      { path: "/trpc/later.save", method: "POST", headers: JSON_TYPE },
      named("mutation later.save", { status: 200 }),
    ],
    [
      { path: "/trpc/crash" },
      named("query crash", { status: 500, exception_type: "TypeError" }),
      { exception: [CRASH] },
    ],
    [{ path: "/trpc/forbidden" }, named("query forbidden", { status: 403 })],
    [{ path: "/trpc/user.byId?input=null" }, named("query user.byId", { status: 400 })],
    [{ path: "/trpc/inner", headers: { "x-stranger": "1" } }, named("query inner", { status: 401 })],
    [
      { path: "/trpc/inner", headers: { "x-no-context": "1" } },
      named("query inner", { status: 500, exception_type: "TypeError" }),
      { exception: [CRASH] },
    ],
    [{ path: "/trpc/inner,crash?batch=1" }, named("batch", MIXED), BATCH_ENTRIES],
    [{ path: "/trpc/crash%2Cinner?batch=1" }, named("batch", MIXED), BATCH_ENTRIES],
    [
      { path: "/trpc/inner,crash?batch=1", headers: { "trpc-accept": "application/jsonl" }, once: true },
      named("batch", { ...MIXED, status: 200 }),
      BATCH_ENTRIES,
    ],
    [{ path: "/trpc/invented,inner?batch=1" }, named("query inner", { status: 207 })],
    [{ path: "/trpc/invented" }, { endpoint: "/trpc/:procedure", status: 404 }],
  ];

  test.each([
    ["The Express adapter", "trpc-express.mjs", { compares: true }],
    ["The Express adapter on Node.js 24", "trpc-express.mjs", { isNode24: true }],
    ["The standalone adapter, as CommonJS,", "trpc-standalone.cjs", { compares: true }],
  ])("%s has its procedures named and its crashes stored", (_name, file, options) =>
    expectCases(sandboxWith(options), file, CASES, options.compares),
  );
});
