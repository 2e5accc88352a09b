import { Command } from "commander";
import { describeError } from "../../config/errors";
import { loadConfig } from "../../config/load";
import type { Config } from "../../config/schema";
import { diskBacklog, lossesIn, redisBacklog } from "../../exporter/deliver/send/backlog";
import { storeState } from "../../exporter/deliver/send/store-state";
import type { Row } from "../../queries/reader";
import { holdingProcess } from "../../schema/engine/connection";
import { Store } from "../../schema/store/store";
import { missingStore } from "../find-store";
import { type Format, formatOption, printRows, say } from "../output";

async function readStatus(config: Config, store: Store, problems: string[]): Promise<Row> {
  const noted = (explain: (error: unknown) => string) => (error: unknown) =>
    void problems.push(explain(error));
  const { dir, redisUrl } = config;
  const disk = await diskBacklog(dir).catch(noted(describeError));
  const redis = redisUrl ? await redisBacklog(redisUrl, config.redis).catch(noted(describeError)) : undefined;
  const lossBatches = [...(disk?.lossBatches ?? []), ...(redis?.lossBatches ?? [])];
  const missing = await missingStore(config);
  if (missing) problems.push(missing);
  const stored = missing
    ? undefined
    : await storeState(config, store, lossBatches).catch(noted((error) => store.connection.explain(error)));

  const losses = new Map<string, number>();
  for (const { reason, requests } of stored?.losses ?? lossesIn(lossBatches))
    losses.set(reason, (losses.get(reason) ?? 0) + requests);
  const oldest = Math.min(
    disk?.oldest ?? Number.POSITIVE_INFINITY,
    redis?.oldest ?? Number.POSITIVE_INFINITY,
  );
  return {
    store: store.connection.label,
    store_state: stored ? "up" : missing ? "missing" : "down",
    schema_version: stored?.schemaVersion ?? null,
    requests: stored?.requests ?? null,
    rows: stored?.rows ?? null,
    bytes: stored?.bytes ?? null,
    spool_batches: disk?.batches ?? null,
    spool_requests: disk?.requests ?? null,
    spool_bytes: disk?.bytes ?? null,
    redis_state: redisUrl ? (redis ? "up" : "down") : "not set",
    stream_entries: redis?.entries ?? null,
    pushed_entries: redis?.pushed ?? null,
    oldest_waiting: Number.isFinite(oldest) ? new Date(oldest).toISOString() : null,
    set_aside: (disk?.setAside ?? 0) + (redis?.setAside ?? 0),
    losses: Object.fromEntries([...losses].sort()),
  };
}

/** One line for each figure, and one for each reason of loss. */
function asLines({ losses, ...figures }: Row): Row[] {
  const lost = Object.entries(losses as object).map(([reason, count]) => [`losses: ${reason}`, count]);
  return [...Object.entries(figures), ...(lost.length > 0 ? lost : [["losses", "none"]])].map(
    ([item, value]) => ({
      item,
      value: String(value ?? "-"),
    }),
  );
}

export function statusCommand(): Command {
  return new Command("status")
    .description("show the store, what waits for it and what was lost; exits 1 if a part is down")
    .addOption(formatOption())
    .action(async ({ format }: { format: Format }) => {
      const config = loadConfig();
      const store = new Store(config);
      const problems: string[] = [];
      const status = await holdingProcess(readStatus(config, store, problems).finally(() => store.close()));
      printRows(format === "table" ? asLines(status) : [status], format);
      for (const problem of problems) say(`reqhouse: ${problem}`);
      if (problems.length > 0) process.exitCode = 1;
    });
}
