// Finds or starts the embedded engine of a data directory. No timer or socket here keeps the caller alive.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import type { Socket } from "node:net";
import { join } from "node:path";
import { clock } from "../../config/clock";
import { ensureDataDir } from "../../config/data-dir";
import { errorCode } from "../../config/errors";
import { helperEnvironment } from "../../config/helper-environment";
import { EngineUnavailableError, libraryPath } from "./chdb";
import { askSupervisor } from "./control";
import { type EngineState, enginePath, readEngineState } from "./engine-files";

export interface EngineSettings {
  dir: string;
  memory: number;
  idleTimeout: number;
}

export interface EngineLease {
  state: EngineState;
  /** The engine stays up while this is open, and closes it when it ends. */
  socket: Socket;
}

export const EXIT_UNSUPPORTED = 69;
const START_TIMEOUT_MS = 60_000;
const START_TURN_MS = 5000;
const START_ATTEMPTS = 5;

async function leaseRunningEngine(dir: string): Promise<EngineLease | undefined> {
  const state = readEngineState(dir);
  const socket = state && (await askSupervisor(state, "lease"));
  return state && socket && { state, socket };
}

export async function leaseEngine(settings: EngineSettings): Promise<EngineLease> {
  const { dir } = settings;
  const deadline = clock.monotonic() + START_TIMEOUT_MS;
  let started: { exitCode: number | undefined } | undefined;
  let failures = 0;
  try {
    while (clock.monotonic() < deadline && failures < START_ATTEMPTS) {
      const lease = await leaseRunningEngine(dir);
      if (lease) return lease;
      if (started?.exitCode === EXIT_UNSUPPORTED) throw new EngineUnavailableError(lastLogLine(dir));
      if (started?.exitCode !== undefined) {
        // The engine before it may still be shutting down, and holding the directory.
        await clock.sleep(250 * 2 ** failures++, undefined, { ref: false });
        endTurn(dir);
        started = undefined;
      } else if (!started && takeTurn(dir)) started = startSupervisor(settings);
      await clock.sleep(25, undefined, { ref: false });
    }
  } finally {
    if (started) endTurn(dir);
  }
  throw new Error(
    `the embedded ClickHouse did not start: ${lastLogLine(dir)} (${enginePath(dir, "engine.log")})`,
  );
}

/** Resolves once the engine has ended, with false if none was running. */
export async function stopEngine(dir: string): Promise<boolean> {
  const state = readEngineState(dir);
  const socket = state && (await askSupervisor(state, "stop"));
  if (socket) await once(socket.ref(), "close").catch(() => undefined);
  return socket !== undefined;
}

/** Only saves work when many processes start at once. Two engines cannot open one directory anyway. */
function takeTurn(dir: string): boolean {
  libraryPath();
  ensureDataDir(dir, "engine");
  const marker = enginePath(dir, "starting");
  try {
    writeFileSync(marker, "", { flag: "wx" });
    return true;
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw error;
    const takenAt = statSync(marker, { throwIfNoEntry: false })?.mtimeMs ?? clock.now();
    if (Math.abs(clock.now() - takenAt) > START_TURN_MS) endTurn(dir);
    return false;
  }
}

function endTurn(dir: string): void {
  rmSync(enginePath(dir, "starting"), { force: true });
}

function startSupervisor(settings: EngineSettings): { exitCode: number | undefined } {
  const outcome: { exitCode: number | undefined } = { exitCode: undefined };
  const log = openSync(enginePath(settings.dir, "engine.log"), "w", 0o600);
  try {
    spawn(process.execPath, [join(__dirname, "supervisor.js")], {
      cwd: enginePath(settings.dir, ""),
      env: { ...helperEnvironment(), REQHOUSE_ENGINE_SETTINGS: JSON.stringify(settings) },
      detached: true,
      stdio: ["ignore", log, log],
    })
      .on("error", () => Object.assign(outcome, { exitCode: 1 }))
      .on("exit", (code, signal) =>
        Object.assign(outcome, { exitCode: signal === "SIGILL" ? EXIT_UNSUPPORTED : (code ?? 1) }),
      )
      .unref();
  } finally {
    closeSync(log);
  }
  return outcome;
}

function lastLogLine(dir: string): string {
  const lines = readFileSync(enginePath(dir, "engine.log"), { encoding: "utf8", flag: "a+" })
    .trim()
    .split("\n");
  return (
    (lines.findLast((line) => /Exception|Error/.test(line)) ?? lines.at(-1))?.slice(0, 300) ||
    "it gave no reason"
  );
}
