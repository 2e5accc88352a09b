// What the benchmarks share: a scratch folder, a ClickHouse, and apps to talk to.
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadConfig } from "../../dist/config/load.js";
import { stopEngine } from "../../dist/schema/engine/embedded.js";
import { readEngineState } from "../../dist/schema/engine/engine-files.js";
import { Store } from "../../dist/schema/store/store.js";

export const REQHOUSE_PRELOAD = join(import.meta.dirname, "../../dist/register.js");
export const OTEL_PRELOAD = join(import.meta.dirname, "preloads/otel.cjs");

/** An embedded engine. One in a `keptDir` keeps its data for the next run. */
export async function withEngine({ keptDir, memory }, work) {
  const dir = keptDir ?? mkdtempSync(join(tmpdir(), "reqhouse-bench-"));
  const store = new Store(loadConfig({ dir, engine: { memory } }));
  const { origin, username, password } = (await store.server()).writerAddress;
  const urlOf = (database) => `${origin.replace("//", `//${username}:${password}@`)}/${database}`;
  try {
    return await work({ dir, store, urlOf });
  } finally {
    await stopEngine(dir);
    if (!keptDir) rmSync(dir, { recursive: true, force: true, maxRetries: 10 });
  }
}

/** Linux only: zeros elsewhere. */
export function engineUsage(dir) {
  if (process.platform !== "linux") return { cpuUs: 0, rss: 0 };
  const fields = readFileSync(`/proc/${readEngineState(dir).pid}/stat`, "utf8")
    .split(") ")[1]
    .split(" ");
  return { cpuUs: (Number(fields[11]) + Number(fields[12])) * 10_000, rss: Number(fields[21]) * 4096 };
}

export async function startShop({ preload, env, cwd, nodeArgs = [] }) {
  const startedAt = performance.now();
  const child = fork(join(import.meta.dirname, "apps/shop.cjs"), {
    cwd,
    env: { ...process.env, NODE_ENV: "production", ...env },
    execArgv: [...nodeArgs, ...(preload ? ["--require", preload] : [])],
  });
  const [{ port }] = await once(child, "message");
  return {
    port,
    listenMs: performance.now() - startedAt,
    async usage() {
      child.send("usage");
      return (await once(child, "message"))[0];
    },
    async stop() {
      child.disconnect();
      await once(child, "exit");
    },
  };
}

export async function countRequests(store, where = "1") {
  return Number((await store.select(`SELECT count() AS n FROM requests WHERE ${where}`))[0].n);
}
