// Opening the embedded store makes it, so a command that only reads looks first.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "../config/schema";
import { SEAL_INTERVAL_MS } from "../exporter/deliver/batch/batcher";
import { listItems, spoolPath } from "../exporter/deliver/spool/spool-folder";
import { enginePath } from "../schema/engine/engine-files";
import { foldersAbove, foldersBelow, manifestIn, shellPath, workspaceRoot } from "./nearby";

const MAX_NAMED = 5;

export function hasEngineFiles(dir: string): boolean {
  return existsSync(enginePath(dir, ""));
}

/** The spool comes first, since it empties only once the engine is there. */
function holdsRequests(dir: string): boolean {
  return listItems(spoolPath(dir)).length > 0 || hasEngineFiles(dir);
}

/** The folders around the working directory that have an embedded store in the usual place. */
export function storesNearby(ownDir: string): string[] {
  const cwd = process.cwd();
  const workspace = workspaceRoot(cwd);
  const folders = [...foldersBelow(cwd), ...foldersAbove(cwd), ...(workspace ? foldersBelow(workspace) : [])];
  return [...new Set(folders)]
    .filter((folder) => join(folder, ".reqhouse") !== ownDir && hasEngineFiles(join(folder, ".reqhouse")))
    .slice(0, MAX_NAMED);
}

function advice(dir: string): string {
  const named = storesNearby(dir).map((folder) => {
    const name = manifestIn(folder)?.name;
    return shellPath(folder) + (name ? ` (${name})` : "");
  });
  if (named.length > 0) return `there is one in ${named.join(" and in ")}, so run the command there`;
  if (existsSync(spoolPath(dir)))
    return "the app here delivers elsewhere, so set REQHOUSE_CLICKHOUSE_URL as it has it";
  return 'run the command in the directory and environment of the app, or ask "reqhouse doctor"';
}

/** One line that says so, if there is no store to read. */
export async function missingStore(config: Config): Promise<string | undefined> {
  const { dir, clickhouseUrl, clickhouseReaderUrl, cluster } = config;
  // With the last two alone, the connection has the better message.
  if (clickhouseUrl || clickhouseReaderUrl || cluster || holdsRequests(dir)) return undefined;
  // An app that has only just begun to listen is about to make it.
  await sleep(Math.max(0, 3 * SEAL_INTERVAL_MS - performance.now()));
  return holdsRequests(dir) ? undefined : `there is no store in ${dir}; ${advice(dir)}`;
}

export async function requireStore(config: Config): Promise<void> {
  const problem = await missingStore(config);
  if (problem) throw new Error(problem);
}
