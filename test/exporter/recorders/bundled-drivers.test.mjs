// Drivers that a bundler has inlined, in a process that also has their installed copies.
import { join } from "node:path";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startMariadb, startPostgres } from "../../support/databases.mjs";
import { fixtureApp, ROOT, suiteSandbox } from "../../support/sandbox.mjs";
import { startRedis } from "../../support/servers.mjs";
import { eventually } from "../../support/wait.mjs";
import { expectAttribution, SECRET, visit } from "./support.mjs";

const bothCopies = (styles) => styles.split(/\s+/).flatMap((style) => [style, `installed-${style}`]);
const SQL = bothCopies(`pgPromise pgCallback pgConnectCallback pgStream mysqlQuery mysqlExecute
  mysqlQueryCallback mysqlGetConnection mysqlShared mysqlPrepared mysqlStream`);
const CACHE = bothCopies(`ioPromise ioCallback ioPipeline ioTransaction ioAutoPipeline ioOffline
  nodePromise nodeRaw nodeTransaction nodePipeline`);

const box = suiteSandbox();
const outfile = join(box.cwd, "bundle.cjs");
let servers = [];

beforeAll(async () => {
  servers = await Promise.all([startPostgres(), startMariadb(), startRedis()]);
  const entryPoints = [fixtureApp("recorders/bundled.cjs")];
  await build({ entryPoints, outfile, bundle: true, minify: true, platform: "node", logLevel: "error" });
});
afterAll(() => Promise.all(servers.map((server) => server.close())));

describe.each(["first", "later"])("clients that connect %s", (CONNECT) => {
  let app;
  beforeAll(async () => {
    const [POSTGRES_URL, MYSQL_URL, REDIS_URL] = servers.map(({ url }) => url);
    app = await box.startApp(outfile, {
      env: { POSTGRES_URL, MYSQL_URL, REDIS_URL, CONNECT, INSTALLED: ROOT },
    });
    if (CONNECT === "later") await eventually(async () => (await app.send("/ready")).status === 200);
  });
  afterAll(() => app.stop());

  test("each query counts once, in its own request", () =>
    expectAttribution(box, app, SQL, (n) => ({ query_count: n })));

  test("each cache read counts once, in its own request", () =>
    expectAttribution(box, app, CACHE, (n) => ({ cache_reads: 2 * n, cache_hits: n })));

  test.each(["story", "ioMixed", "nodeMixed"])("%s has the same entries from either copy", async (route) => {
    const entriesOf = async (path) =>
      (await visit(box, app, path)).entries.map(({ name, message, flags, data }) => [
        [name, message, data],
        flags.filter((flag) => flag !== "slow"),
      ]);
    const bundled = await entriesOf(`/${route}`);
    expect(bundled).toHaveLength(route === "story" ? 10 : 8);
    expect(bundled).toEqual(await entriesOf(`/installed-${route}`));
    expect(JSON.stringify(bundled)).not.toContain(SECRET);
  });

  test.each(["", "installed-"])("errors that the app does not handle stay unhandled: /%s", async (copy) => {
    expect((await visit(box, app, `/${copy}unhandledStream`)).answer).toBe("ER_NO_SUCH_TABLE");
    expect((await visit(box, app, `/${copy}ioUnhandled`)).answer).toMatch(/\w/);
  });
});
