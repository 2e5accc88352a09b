// What the embedded engine keeps in the data directory, shared by its supervisor and its users.
import { linkSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { clock } from "../../config/clock";
import { errorCode } from "../../config/errors";

export interface EngineState {
  pid: number;
  httpPort: number;
  controlPort: number;
  /** Proves on the control port that the caller can read the data directory. */
  token: string;
}

export interface EnginePasswords {
  writer: string;
  reader: string;
}

export function enginePath(dir: string, name: string): string {
  return join(dir, "engine", name);
}

export function randomSecret(): string {
  return clock.randomBytes(24).toString("hex");
}

export function readEngineState(dir: string): EngineState | undefined {
  try {
    return JSON.parse(readFileSync(enginePath(dir, "state.json"), "utf8"));
  } catch {
    return undefined;
  }
}

export function writeEngineState(dir: string, state: EngineState): void {
  renameSync(writeDraft(dir, state), enginePath(dir, "state.json"));
}

/** Made once per directory, so that a Grafana data source stays valid across restarts. */
export function enginePasswords(dir: string): EnginePasswords {
  const file = enginePath(dir, "passwords.json");
  try {
    return JSON.parse(readFileSync(file, "utf8"));
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw new Error(`cannot read ${file}; delete it to get new passwords`);
  }
  const draft = writeDraft(dir, { writer: randomSecret(), reader: randomSecret() });
  try {
    // Unlike a rename, a link fails if another process was first.
    linkSync(draft, file);
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw error;
  } finally {
    rmSync(draft);
  }
  return enginePasswords(dir);
}

function writeDraft(dir: string, content: object): string {
  const draft = enginePath(dir, `${randomSecret()}.draft`);
  writeFileSync(draft, JSON.stringify(content), { mode: 0o600, flush: true });
  return draft;
}
