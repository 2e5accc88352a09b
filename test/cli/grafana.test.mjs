import { chmodSync, existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collectUserStatements, startWithComposeReader } from "../dashboards/grafana/own-server.mjs";
import { expand, readDashboards, readProvisioning, send } from "../dashboards/grafana/plugin.mjs";
import { accepts } from "../support/http.mjs";
import { CLI, ROOT, sandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";
import { eventually, freePort } from "../support/wait.mjs";

const sourceFile = (box) => join(box.cwd, "out/provisioning/datasources/reqhouse.yaml");
const sourceOf = (box) => readProvisioning(sourceFile(box)).datasources[0];
const countRequests = async (source) => (await send(source, "SELECT count() AS n FROM requests")).data[0].n;

async function write(box, ...args) {
  const run = await box.cli(["grafana", "--out", "out", ...args]);
  expect(run, run.stderr).toMatchObject({ code: 0, stdout: "" });
  expect(run.stderr).not.toContain(sourceOf(box).secureJsonData.password);
  return sourceOf(box);
}

async function expectReadOnly(source) {
  for (const sql of [
    "TRUNCATE TABLE request_rows",
    "INSERT INTO schema_migrations (version) VALUES (99)",
    "SELECT * FROM system.users",
  ]) {
    await expect(send(source, sql), sql).rejects.toThrow(/READONLY|ACCESS_DENIED/);
  }
}

test("it writes the committed dashboards and private provisioning, without the Foundation SDK", async () => {
  const box = sandbox();
  const password = 'pa$$ "$HOME" \\ #: é';
  box.configure({
    clickhouseReaderUrl: `https://grafana:${encodeURIComponent(password)}@127.0.0.1/${box.database}`,
  });
  chmodSync(box.write("out/provisioning/datasources/reqhouse.yaml", "old"), 0o644);
  const probe = box.write(
    "probe.cjs",
    'process.on("exit", () => console.error(Object.keys(require.cache).join()));',
  );
  const { stderr } = await box.cli(["grafana", "--out", "out"], {
    env: { NODE_OPTIONS: `--require ${probe}` },
  });
  expect(stderr).toContain("provisioning.js");
  expect(stderr).not.toContain("foundation-sdk");

  expect(sourceOf(box)).toMatchObject({
    type: "grafana-clickhouse-datasource",
    jsonData: {
      protocol: "http",
      host: "127.0.0.1",
      port: 443,
      secure: true,
      username: "grafana",
      defaultDatabase: box.database,
    },
    secureJsonData: { password },
  });
  expect(statSync(sourceFile(box)).mode & 0o777).toBe(0o600);
  const dashboardsPath = () =>
    readProvisioning(join(box.cwd, "out/provisioning/dashboards/reqhouse.yaml")).providers[0].options.path;
  expect(readDashboards(dashboardsPath())).toEqual(readDashboards(join(ROOT, "grafana/dashboards")));
  await write(box, "--dashboards-path", "/srv/$boards");
  expect(dashboardsPath()).toBe("/srv/$boards");
});

test("--serve keeps the embedded engine on one port, across a restart of it", async () => {
  const box = sandbox({ embedded: true });
  await seedRequests(box, [{}, {}]);
  const port = await freePort();
  const source = await write(box, "--port", String(port));
  expect(await accepts(port)).toBe(false);

  const args = ["grafana", "--out", "out", "--serve", "--port", String(port)];
  const serving = box.spawn(process.execPath, [CLI, ...args]);
  await eventually(() => expect(serving.stderr).toContain("Ctrl-C"));
  expect(await countRequests(source)).toBe(2);
  await expectReadOnly(source);
  expect(await box.cli(args)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^reqhouse: cannot listen on port .*\n$/),
  });

  expect((await box.cli(["stop"])).code).toBe(0);
  await eventually(async () => expect(await countRequests(source)).toBe(2));
  expect((await serving.stop("SIGINT")).code).toBe(0);
  expect(await accepts(port)).toBe(false);
});

test("on a server without a configured reader, it asks for a read-only user, and keeps its password", async () => {
  const box = sandbox();
  const { port, statements } = await collectUserStatements(new URL(box.url).origin);
  box.env.REQHOUSE_CLICKHOUSE_URL = String(Object.assign(new URL(box.url), { port }));
  const source = await write(box);
  const user = `${box.database}_grafana`;
  const { password } = source.secureJsonData;
  expect(source.jsonData).toMatchObject({ username: user, port, secure: false });
  expect(password).toMatch(/[\da-f]{48}/);

  const parsed = await box.sql("SELECT formatQuerySingleLine(arrayJoin({statements:Array(String)})) AS sql", {
    statements,
  });
  const login = `IDENTIFIED WITH sha256_password BY '${password}' SETTINGS readonly = 2`;
  expect(parsed.map(({ sql }) => sql)).toEqual([
    `CREATE USER IF NOT EXISTS ${user} ${login}`,
    `GRANT SELECT ON ${box.database}.*, SELECT ON system.parts TO ${user}`,
    expect.stringMatching(`^ALTER USER ${user} IDENTIFIED .* BY '${password}' .* readonly = 2$`),
  ]);
  expect(await write(box)).toEqual(source);
});

test("the reader of the Compose file can run a panel on a server outside UTC, and cannot write", async () => {
  const box = sandbox();
  const env = { READER_PASSWORD: "from-the-environment" };
  const port = await startWithComposeReader(box, env.READER_PASSWORD);
  const timestamp = Date.now() - 60_000;
  const store = box.openStore({ clickhouseUrl: `http://127.0.0.1:${port}/reqhouse` });
  await seedRequests(box, [{ timestamp }, { timestamp }, { timestamp: timestamp + 1 }], {}, store);

  const [source] = readProvisioning(join(ROOT, "grafana/compose/datasource.yaml"), env).datasources;
  Object.assign(source.jsonData, { host: "127.0.0.1", port });
  await expectReadOnly(source);
  const overview = readDashboards(join(ROOT, "grafana/dashboards")).find(
    ({ uid }) => uid === "reqhouse-overview",
  );
  const totals = expand(overview.panels[0].targets[0].rawSql, overview, {
    from: timestamp,
    to: timestamp + 1,
  });
  expect((await send(source, totals)).data).toMatchObject([{ requests: 2 }]);
});

test("it never falls back on the writer's login", async () => {
  const box = sandbox();
  const { code, stderr } = await box.cli(["grafana", "--out", "out"]);
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^reqhouse: cannot create a read-only user.*clickhouseReaderUrl.*\n$/),
  ]);
  box.configure({ clickhouseReaderUrl: box.url });
  expect(await box.cli(["grafana", "--out", "out"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("names the user that writes"),
  });
  expect(existsSync(join(box.cwd, "out"))).toBe(false);
});

test.each([
  [[], "--out"],
  [["--out", "out", "--port", "70000"], "1 to 65535"],
  [["--out", "out", "--serve"], "for the embedded engine"],
])("%j is wrong usage", async (args, hint) => {
  expect(await sandbox().cli(["grafana", ...args])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(hint),
  });
});
