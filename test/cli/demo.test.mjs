import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { stopEngine } from "../../dist/schema/engine/embedded.js";
import { systemProgram } from "../support/programs.mjs";
import { CLI, sandbox } from "../support/sandbox.mjs";
import { eventually } from "../support/wait.mjs";

function demoSandbox() {
  const box = sandbox();
  const env = { REQHOUSE_DIR: join(box.dir, "demo"), REQHOUSE_CLICKHOUSE_URL: undefined };
  onTestFinished(() => holdingProcess(stopEngine(env.REQHOUSE_DIR)));
  return { box, env };
}

test("the demo stores what it sent, in a store of its own, and every report has something to show", async () => {
  const { box, env } = demoSandbox();
  const { code, stdout, stderr } = await box.cli(["demo"]);
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/GET +\/products\/:id +250 /);
  expect(stderr).not.toMatch(/No rows|reqhouse:/);
  const sent = Number(/Sent (\d+) requests/.exec(stderr)[1]);
  expect(await box.cliRows(["sql", "SELECT count() AS n FROM requests"], { env })).toEqual([{ n: sent }]);
  await box.requests(0);

  for (const name of [
    "frequent-queries",
    "cache",
    "logs",
    "endpoint-costs",
    "campaigns",
    "bots",
    "top-resources",
  ]) {
    expect(await box.cliRows(["query", name], { env }), name).not.toEqual([]);
  }
  const [{ example_request_id: id }] = await box.cliRows(["query", "n-plus-one"], { env });
  expect(await box.cliRows(["query", "request", "--id", id], { env })).toHaveLength(14);
});

test("on a terminal it ends by serving the inspector", async () => {
  const { box } = demoSandbox();
  const command = `exec ${JSON.stringify(process.execPath)} ${JSON.stringify(CLI)} demo`;
  const scriptArgs =
    process.platform === "linux" ? ["-qefc", command, "/dev/null"] : ["-q", "/dev/null", "sh", "-c", command];
  const terminal = box.spawn(systemProgram("script"), scriptArgs);
  const url = await eventually(() => /The inspector is at (\S+)/.exec(terminal.stdout)[1], 110_000);
  expect(await (await fetch(url)).text()).toContain("/products/:id");
  await terminal.stop();
});
