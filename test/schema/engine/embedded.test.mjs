import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { holdingProcess } from "../../../dist/schema/engine/connection.js";
import { readEngineState } from "../../../dist/schema/engine/engine-files.js";
import { accepts } from "../../support/http.mjs";
import { fixtureApp, ROOT, sandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { eventually } from "../../support/wait.mjs";

const count = async (box) => (await box.cliRows(["sql", "SELECT count() AS n FROM requests"]))[0].n;

test("apps and the CLI share one engine, which outlives them briefly and keeps their rows", async () => {
  const box = sandbox({ embedded: true, config: { engine: { idleTimeout: "2s", memory: "1GB" } } });
  const [one, other] = await Promise.all([
    box.startApp(fixtureApp("plain.cjs")),
    box.startApp(fixtureApp("plain.cjs")),
    box.cli(["migrate"]),
  ]);
  await Promise.all([one.send("/a"), other.send("/b")]);
  await eventually(async () => (await count(box)) === 2);

  const { pid, httpPort } = readEngineState(box.dir);
  expect([one.child.pid, other.child.pid]).not.toContain(pid);
  expect(statSync(box.dir).mode & 0o777).toBe(0o700);
  expect(readFileSync(join(box.dir, ".gitignore"), "utf8")).toBe("*\n");
  const overCap = await box.cli([
    "sql",
    "SELECT length(groupArray(repeat(toString(sipHash64(path)), 50))) FROM requests ARRAY JOIN range(2000000) AS n",
  ]);
  expect(overCap).toMatchObject({ code: 1, stderr: expect.stringMatching(/memory limit/i) });
  expect(readEngineState(box.dir).pid).toBe(pid);

  await Promise.all([one.stop(), other.stop()]);
  await eventually(async () => !(await accepts(httpPort)) && !readEngineState(box.dir));
  expect(await count(box)).toBe(2);
});

test("stop ends it now; after a kill, or a stopped listener, it comes back with its rows", async () => {
  const box = sandbox({ embedded: true });
  await seedRequests(box, [{}, {}, {}]);
  const stopped = readEngineState(box.dir);
  expect(await box.cli(["stop"])).toMatchObject({
    code: 0,
    stdout: "",
    stderr: "Stopped the embedded engine.\n",
  });
  expect(await accepts(stopped.httpPort)).toBe(false);
  expect((await box.cli(["stop"])).stderr).toMatch(/^No embedded engine/);

  await box.requests(3);
  process.kill(readEngineState(box.dir).pid, "SIGKILL");
  await box.requests(3);

  const { httpPort, pid } = readEngineState(box.dir);
  await box.sql("SELECT 1");
  await box.store.alter("SYSTEM STOP LISTEN HTTP").catch(() => {});
  await eventually(async () => !(await accepts(httpPort)));
  await eventually(async () => (await count(box)) === 3 && readEngineState(box.dir).pid !== pid);
});

test("without a password nothing can be read, and the reader can neither write nor open files", async () => {
  const box = sandbox({ embedded: true });
  const { reader, writerAddress } = await holdingProcess(box.store.server());
  for (const sql of ["SELECT count() FROM reqhouse.requests", "SELECT * FROM file('x', LineAsString)"]) {
    const response = await fetch(writerAddress.origin, { method: "POST", body: sql });
    expect(await response.text()).toMatch(/Not enough privileges/);
  }
  for (const query of ["TRUNCATE TABLE request_rows", "SELECT * FROM file('x', LineAsString)"]) {
    await expect(reader.command({ query })).rejects.toThrow(/privileges|readonly/);
  }
});

test("where chdb is missing, one message names the variable to set and the app runs on", async () => {
  const box = sandbox({ embedded: true });
  const modules = join(box.cwd, "node_modules");
  rmSync(join(modules, "reqhouse"));
  mkdirSync(join(modules, "reqhouse"));
  for (const name of ["dist", "package.json"])
    cpSync(join(ROOT, name), join(modules, "reqhouse", name), { recursive: true });
  for (const name of readdirSync(join(ROOT, "node_modules"))) {
    if (!/chdb|^\./.test(name)) symlinkSync(join(ROOT, "node_modules", name), join(modules, name));
  }

  const app = await box.startApp(fixtureApp("plain.cjs"));
  await app.send("/a");
  await eventually(() => app.stderr !== "");
  expect((await app.send("/b")).text).toBe("ok");
  const oneLine = /^reqhouse: [^\n]*set REQHOUSE_CLICKHOUSE_URL[^\n]*\n$/;
  expect((await app.stop()).stderr).toMatch(oneLine);
  const cli = await box.spawn(process.execPath, [
    join(modules, "reqhouse/dist/cli/main.js"),
    "query",
    "endpoints",
  ]).exited;
  expect(cli).toMatchObject({ code: 1, stderr: expect.stringMatching(oneLine) });
});
