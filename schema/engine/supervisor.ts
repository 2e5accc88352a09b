// The embedded engine's process: runs ClickHouse, and stops it when no one has used it for a while.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describeError } from "../../config/errors";
import { runClickHouse, SHUTDOWN_QUERY } from "./chdb";
import { createControlServer, listenOnLoopback } from "./control";
import { type EngineSettings, EXIT_UNSUPPORTED } from "./embedded";
import { enginePasswords, enginePath, randomSecret, readEngineState, writeEngineState } from "./engine-files";
import { serverConfig } from "./server-config";

const CHECK_INTERVAL_MS = 500;
const SHUTDOWN_TIMEOUT_MS = 5000;

type Answer = "ok" | "refused" | "failed";

async function freePort(): Promise<number> {
  const probe = createServer();
  const port = await listenOnLoopback(probe);
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** Left by engines that were killed. */
function removeOtherConfigs(dir: string, own: string): void {
  const paths = readdirSync(enginePath(dir, "")).map((name) => enginePath(dir, name));
  for (const path of paths) if (path.endsWith(".xml") && path !== own) rmSync(path, { force: true });
}

async function supervise({ dir, memory, idleTimeout }: EngineSettings): Promise<void> {
  const passwords = enginePasswords(dir);
  const token = randomSecret();
  const httpPort = await freePort();
  const file = enginePath(dir, `server-${process.pid}.xml`);
  writeFileSync(file, serverConfig({ file, httpPort, memoryBytes: memory, passwords }), { mode: 0o600 });

  const leases = new Set<Socket>();
  let lastUsedAt = performance.now();
  let stopping = false;

  function removeFiles(): void {
    rmSync(file, { force: true });
    if (readEngineState(dir)?.token === token) rmSync(enginePath(dir, "state.json"), { force: true });
  }

  function exit(code: number): never {
    removeFiles();
    process.exit(code);
  }

  async function ask(sql: string): Promise<Answer> {
    const headers = {
      "X-ClickHouse-User": "writer",
      "X-ClickHouse-Key": passwords.writer,
      Connection: "close",
    };
    try {
      const signal = AbortSignal.timeout(5000);
      const response = await fetch(`http://127.0.0.1:${httpPort}/`, {
        method: "POST",
        body: sql,
        headers,
        signal,
      });
      await response.arrayBuffer();
      return response.ok ? "ok" : "failed";
    } catch (error) {
      return describeError((error as Error).cause).includes("ECONNREFUSED") ? "refused" : "failed";
    }
  }

  async function stop(): Promise<void> {
    if (stopping) return;
    stopping = true;
    if ((await ask(SHUTDOWN_QUERY)) !== "refused") await sleep(SHUTDOWN_TIMEOUT_MS);
    // process.exit() would wait for ClickHouse's thread. Acknowledged rows survive a kill.
    removeFiles();
    process.kill(process.pid, "SIGKILL");
  }

  try {
    // It returns at once if another engine holds the directory: ClickHouse's own lock decides.
    void runClickHouse(enginePath(dir, "data"), file, ["HTTP"]).then((error) => {
      if (!stopping) console.error(error);
      exit(stopping ? 0 : 1);
    });
  } catch (error) {
    console.error(describeError(error));
    exit(EXIT_UNSUPPORTED);
  }
  while ((await ask("SELECT 1")) !== "ok") await sleep(25);
  removeOtherConfigs(dir, file);

  const control = createControlServer(token, (request, socket) => {
    if (request === "stop") void stop();
    else if (stopping) return false;
    leases.add(socket.on("close", () => leases.delete(socket)));
    return true;
  });
  writeEngineState(dir, { pid: process.pid, httpPort, controlPort: await listenOnLoopback(control), token });
  process.on("SIGTERM", stop).on("SIGINT", stop);
  lastUsedAt = performance.now();

  while (!stopping) {
    await sleep(CHECK_INTERVAL_MS);
    if (leases.size > 0) lastUsedAt = performance.now();
    const isIdle = performance.now() - lastUsedAt > idleTimeout;
    const isOrphaned = readEngineState(dir)?.token !== token;
    // Any local user can stop the listener. Ending mends that: our users start a new engine.
    if (isIdle || isOrphaned || (await ask("SELECT 1")) === "refused") await stop();
  }
}

process.title = "reqhouse-engine";
// nodemon sends it to the app and all its descendants, and the restarted app needs us again.
process.on("SIGUSR2", () => undefined);
void supervise(JSON.parse(String(process.env.REQHOUSE_ENGINE_SETTINGS)));
