// The way from the app to ClickHouse: the spool, Redis and the store.
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { describeError } from "../../config/errors";
import type { Config } from "../../config/schema";
import { diskBacklog, redisBacklog } from "../../exporter/deliver/send/backlog";
import { spoolPath } from "../../exporter/deliver/spool/spool-folder";
import { libraryPath } from "../../schema/engine/chdb";
import { Connection } from "../../schema/engine/connection";
import { latestVersion } from "../../schema/store/migrations";
import { foldersAbove, shellPath } from "../nearby";
import { type Finding, fine, problem } from "./finding";
import type { Project } from "./project";
import type { Stored } from "./stored";

/** A running process tries at least every 10 s. */
const STUCK_AFTER_MS = 15_000;
const NEARLY_FULL = 0.9;
const SET_URL = "export REQHOUSE_CLICKHOUSE_URL=http://USER:PASSWORD@HOST:8123/reqhouse";

const isStuck = (oldest: number | undefined): boolean => Date.now() - (oldest ?? Date.now()) > STUCK_AFTER_MS;

function thrownBy(work: () => unknown): string | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    return describeError(error);
  }
}

export function checkStore(config: Config, stored: Stored | Error, project: Project): Finding {
  const { label } = new Connection(config);
  if (stored instanceof Error) {
    if (stored.message.includes("upgrade reqhouse"))
      return problem("store", label, stored.message, "upgrade reqhouse");
    const fix = config.clickhouseUrl ? `start that server, or correct its address: ${SET_URL}` : SET_URL;
    return problem("store", label, stored.message, fix);
  }
  const { schemaVersion } = stored;
  if (schemaVersion >= latestVersion()) return fine("store", label, `schema version ${schemaVersion}`);
  if (schemaVersion > 0) {
    const detail = `it has schema version ${schemaVersion}, and this reqhouse needs ${latestVersion()}`;
    return problem("store", label, detail, project.command("migrate"));
  }
  const onlyEnqueues = config.redisUrl && !config.redis.drain;
  const noEngine = config.clickhouseUrl || onlyEnqueues ? undefined : thrownBy(libraryPath);
  if (noEngine) return problem("store", label, noEngine, SET_URL);
  return {
    area: "store",
    name: label,
    status: "unknown",
    detail: "there is no store yet; a recording app makes it",
  };
}

function assertWritable(path: string): void {
  const existing = String(foldersAbove(path).find(existsSync));
  if (!statSync(existing).isDirectory()) throw new Error(`${existing} is not a directory`);
  accessSync(existing, constants.R_OK | constants.W_OK);
}

export async function checkSpool(
  { dir, spool }: Config,
  isStoreUp: boolean,
  project: Project,
): Promise<Finding[]> {
  const path = spoolPath(dir);
  const unwritable = thrownBy(() => assertWritable(path));
  if (unwritable)
    return [
      problem("spool", path, `it cannot be written: ${unwritable}`, "export REQHOUSE_DIR=/a/writable/folder"),
    ];
  const { requests, bytes, oldest, setAside } = await diskBacklog(dir);
  const flush = project.command("flush");
  const waiting =
    oldest === undefined
      ? "nothing waits"
      : `${requests} request(s) wait, since ${new Date(oldest).toISOString()}`;
  const isFull = bytes >= NEARLY_FULL * spool.maxSize;
  const findings = [
    isFull || (isStoreUp && isStuck(oldest))
      ? problem(
          "spool",
          path,
          isFull ? `it is full, so new requests are dropped; ${waiting}` : waiting,
          flush,
        )
      : fine("spool", path, waiting),
  ];
  if (setAside === 0) return findings;
  const rejected = join(dir, "rejected");
  const detail = `${setAside} batch(es) were set aside, each beside its reason; delete them, or mend the cause and deliver them`;
  return [
    ...findings,
    problem("spool", rejected, detail, `mv ${shellPath(rejected)}/*.batch ${shellPath(path)}/ && ${flush}`),
  ];
}

export async function checkRedis({ redisUrl, redis }: Config, project: Project): Promise<Finding[]> {
  if (!redisUrl) return [];
  const name = `Redis at ${new URL(redisUrl).host}`;
  try {
    const { entries, pushed, oldest } = await redisBacklog(redisUrl, redis);
    const detail = `${entries + pushed} entries wait`;
    return [
      isStuck(oldest)
        ? problem("spool", name, detail, project.command("worker"))
        : fine("spool", name, detail),
    ];
  } catch (error) {
    const fix = "start that server, or correct its address: export REQHOUSE_REDIS_URL=redis://HOST:6379";
    return [problem("spool", name, describeError(error).replace(`${name}: `, ""), fix)];
  }
}
