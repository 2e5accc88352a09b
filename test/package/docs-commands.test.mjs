// Runs the manual's commands that change something, in a shell and as they are written.
import { chmodSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { batchName } from "../../dist/exporter/deliver/batch/batch-format.js";
import { expectCounted, makeBatch, numbered, testRedis } from "../support/delivery.mjs";
import { CLI, sandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";
import { eventually } from "../support/wait.mjs";
import { blocks } from "./manual.mjs";

const scriptsIn = (file) =>
  blocks("sh")
    .filter((block) => block[0] === file)
    .map(([, script]) => script);
const lineWith = (text) =>
  blocks("sh")
    .flatMap(([, script]) => script.split("\n"))
    .find((line) => line.includes(text));

/** `npx` must not ask the registry, nor `redis-cli` a server that the test did not start. */
function shellIn(box, redis) {
  const programs = {
    reqhouse: `exec "${process.execPath}" "${CLI}" "$@"`,
    npx: 'exec "$@"',
    "redis-cli": redis ? `PATH="${process.env.PATH}" exec redis-cli -p ${redis.port} "$@"` : "exit 1",
  };
  for (const [name, line] of Object.entries(programs))
    chmodSync(box.write(`bin/${name}`, `#!/bin/sh\n${line}\n`), 0o755);
  const env = { PATH: `${join(box.cwd, "bin")}:${process.env.PATH}` };
  const start = (script) => box.spawn("sh", ["-ec", script], { env });
  const run = async (script) => {
    const { code, stdout, stderr } = await start(script).exited;
    expect(code, stderr).toBe(0);
    return stdout;
  };
  return { start, run };
}

function logLine(path) {
  const [, day, month, year] = new Date(Date.now() - 86_400_000).toUTCString().split(" ");
  return `192.0.2.1 - - [${day}/${month}/${year}:12:00:00 +0000] "GET ${path} HTTP/1.1" 200 5\n`;
}

test("logs are imported, and an export moves them to another store", async () => {
  const [box, other] = [sandbox(), sandbox()];
  const [importing, moving] = scriptsIn("docs/import.md");
  box.write("access.log", logLine("/new"));
  box.write("access.log.2.gz", gzipSync(logLine("/old")));
  const { run } = shellIn(box);
  await run(importing);
  await run(moving.replace("npx reqhouse import", `REQHOUSE_CLICKHOUSE_URL=${other.url} $&`));
  for (const store of [box, other]) {
    const rows = await store.requests(3);
    expect(rows.map(({ service, path }) => service + path).sort()).toEqual([
      "shop/new",
      "test-app/new",
      "test-app/old",
    ]);
  }
});

test("relabel, prune and forget leave what the pages say", async () => {
  const box = sandbox();
  await seedRequests(box, [
    { target: "/health" },
    { target: "/health/deep" },
    { target: "/by-user", userId: "42" },
    { target: "/by-address", peerAddress: "203.0.113.9" },
  ]);
  box.configure('module.exports = { ignore: [/^\\/health/], labels: [{ match: /deep/, label: "probe" }] };');
  await shellIn(box).run(["docs/cli.md", "docs/privacy.md"].flatMap(scriptsIn).join(""));
  expect(await box.requests(1)).toMatchObject([{ path: "/health/deep", label: "probe" }]);
});

test("a worker stores the pushed request, and a wrong one can be read back", async () => {
  const [box, redis] = [sandbox(), await testRedis()];
  const { start, run } = shellIn(box, redis);
  redis.text("XADD", "reqhouse:requests", "*", "json", '{"service": "unfinished"}');
  await run(lineWith("redis-cli XADD"));
  start(`exec env ${lineWith("reqhouse worker").replace("redis://127.0.0.1:6379", redis.url)}`);
  expect(await box.requests(1)).toMatchObject([
    { service: "billing", route: "/invoices/:id", query: "token=[REDACTED]" },
  ]);
  await eventually(async () => expect(await run(lineWith("redis-cli XRANGE"))).toContain("unfinished"));
});

test("a batch that was set aside is delivered again", async () => {
  const box = sandbox();
  const { label, bytes } = makeBatch(box, numbered(3));
  box.write(`.reqhouse/rejected/${batchName(label)}.batch`, bytes);
  box.write(".reqhouse/spool/.gitignore", "*\n");
  await shellIn(box).run(lineWith("mv .reqhouse/rejected"));
  await expectCounted(box, 3);
});

test("Grafana's files are written", async () => {
  const box = sandbox();
  box.configure({ clickhouseReaderUrl: box.url.replace(/\/\/.*@/, "//grafana:secret@") });
  await shellIn(box).run(lineWith("reqhouse grafana"));
  expect(readdirSync(join(box.cwd, "reqhouse-grafana/dashboards"))).toHaveLength(5);
});
