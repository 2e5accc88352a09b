// Real servers on loopback, each with its own port and folder.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { accepts } from "./http.mjs";
import { systemProgram } from "./programs.mjs";
import { eventually, freePort } from "./wait.mjs";

/** `kill()` keeps the folder, so `start()` after it is a restart. Call `close()` when done. */
export async function startRedis(extraArgs = []) {
  const program = systemProgram("redis-server");
  const dir = mkdtempSync(join(tmpdir(), "reqhouse-redis-"));
  const port = await freePort();
  let child;
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    async start() {
      const args = ["--port", String(port), "--bind", "127.0.0.1", "--dir", dir, "--save", "", ...extraArgs];
      child = spawn(program, args, { stdio: "ignore" });
      await eventually(() => accepts(port));
    },
    async kill(signal = "SIGKILL") {
      if (child.kill(signal)) await once(child, "exit");
    },
    async close() {
      await redis.kill();
      rmSync(dir, { recursive: true, force: true });
    },
  };
  await redis.start();
  return redis;
}
