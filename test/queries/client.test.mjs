import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createClient } from "../../dist/index.js";
import { ROOT, sandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";
import { startShards } from "../support/shards.mjs";

const node = (box, file, code) => box.spawn(process.execPath, [box.write(file, code)]).exited;

test.for([
  ["read.cjs", 'const { createClient } = require("reqhouse");', false],
  ["read.mjs", 'import { createClient } from "reqhouse";', true],
])("%s runs saved queries, finds requests and ends without close()", async ([file, imports, embedded]) => {
  const box = sandbox({ embedded, config: { queriesDir: "sql" } });
  box.write("sql/mine.sql", "-- Mine.\nSELECT count() AS n, {id:UInt64} AS id FROM requests");
  await seedRequests(box, [{ target: "/a" }, { target: "/a" }, { target: "/b", status: 500 }]);
  const { code, stdout, stderr } = await node(
    box,
    file,
    `${imports}
    const client = createClient();
    Promise.all([
      client.queries().some(({ name }) => name === "mine"),
      client.query("mine", { id: "9007199254740993" }),
      client.query("endpoints", { since: "1h", limit: 1 }),
      client.findRequests({ status: "5xx" }),
      client.countRequests({ path: "/a" }),
      client.visits.total({ by: "192.0.2.1" }),
    ]).then((answers) => console.log(JSON.stringify(answers)));`,
  );
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(JSON.parse(stdout)).toMatchObject([
    true,
    [{ n: 3, id: "9007199254740993" }],
    [{ endpoint: "/a", requests: 2 }],
    { rows: [{ path: "/b" }] },
    2,
    0,
  ]);
});

test("importing loads no library, and a client starts no instrumentation or engine", async () => {
  const box = sandbox({ embedded: true });
  const { stdout, stderr } = await node(
    box,
    "light.cjs",
    `const loaded = (pattern) => Object.keys(require.cache).filter((file) => pattern.test(file));
    const { emit } = require("node:http").Server.prototype;
    const { createClient } = require("reqhouse");
    const onImport = loaded(/node_modules.(@clickhouse|@opentelemetry.sdk|valibot)/);
    createClient();
    process.on("exit", () => console.log(JSON.stringify([
      onImport,
      loaded(/@opentelemetry.(sdk|instrumentation)/),
      emit === require("node:http").Server.prototype.emit,
      require("node:fs").existsSync(".reqhouse"),
    ])));`,
  );
  expect(stdout, stderr).toBe("[[],[],true,false]\n");
});

test("wrong usage is named, and a closed client can be used again", async () => {
  expect(() => createClient({ cache: 5 })).toThrow('"cache": expected false or a duration');
  expect(() => createClient({ clickhouseURL: "x" })).toThrow('Did you mean "clickhouseUrl"?');
  const client = createClient({ clickhouseUrl: sandbox().url });
  await expect(client.query("endpoint")).rejects.toThrow('Did you mean "endpoints"?');
  expect(await client.countRequests()).toBe(0);
  await client.close();
  expect(await client.countRequests()).toBe(0);
});

test("the types accept right calls and refuse wrong ones, from both module systems", async () => {
  const box = sandbox();
  symlinkSync(join(ROOT, "node_modules/@types"), join(box.cwd, "node_modules/@types"));
  const code = `import { createClient, defineConfig, type FoundRequest, track, visit } from "reqhouse";
    defineConfig({ visitors: { cookie: { pixel: "/v.gif" }, user: (request) => request.user?.id } });
    export async function use(): Promise<[boolean, number, number | null, string | undefined]> {
      const client = createClient({ cache: "5s" });
      const rows: FoundRequest[] = (await client.findRequests({ status: "5xx", user: 7n })).rows;
      const [top] = await client.query<{ endpoint: string }>("endpoints", { since: "1h" });
      track("signup", { seats: 3 });
      // @ts-expect-error
      await client.findRequests({ sort: "size" });
      // @ts-expect-error
      await client.visits.visitedBy({ type: "post" });
      // @ts-expect-error
      rows[0].nope;
      const isStored = await visit("post", 1, { by: { type: "user", id: 7 } });
      return [isStored, await client.visits.total({ type: "post" }), rows[0].duration_ms, top?.endpoint];
    }`;
  const files = ["use.cts", "use.mts"].map((file) => box.write(file, code));
  const options = ["--noEmit", "--strict", "--skipLibCheck", "--module", "node20", "--types", "node"];
  const result = await box.spawn(join(ROOT, "node_modules/.bin/tsc"), [...options, ...files]).exited;
  expect(result).toMatchObject({ code: 0, stdout: "" });
});

test("searches and counters read across shards", async () => {
  const pair = await startShards();
  onTestFinished(() => pair.close());
  const box = sandbox();
  const options = { clickhouseUrl: `${pair.shards[0].origin}/${box.database}`, cluster: pair.cluster };
  const requests = [0, 1, 2, 3].map((at) => ({
    timestamp: Date.now() - 1000 + at,
    nonce: `000000000000000${at}`,
    target: `/${at}`,
    visitorToken: "a".repeat(32),
    userId: at === 2 ? "7" : "",
    visits: [{ resourceType: "post", resourceId: "1", by: { type: "ip", id: "192.0.2.1" }, fields: {} }],
  }));
  await seedRequests(box, requests, { visitors: { ip: "none" } }, box.openStore(options));

  const client = createClient(options);
  const { rows } = await client.findRequests({ user: 7, beforeSignIn: true });
  expect(rows.map(({ path }) => path)).toEqual(["/2", "/1", "/0"]);
  expect(await client.countRequests({ entry: { kind: "query" } })).toBe(0);
  const counts = () => client.visits.counts({ type: "post", id: [1], by: "192.0.2.1" });
  expect(await counts()).toEqual([{ id: "1", total: 4, unique: 1 }]);
  await client.visits.reset({ type: "post", id: 1 });
  expect(await counts()).toEqual([{ id: "1", total: 0, unique: 0 }]);
});
