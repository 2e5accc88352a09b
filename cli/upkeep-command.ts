// What relabel, prune and forget have in common.
import { Command, Option } from "commander";
import { resolveIdentity } from "../config/identity";
import { loadConfig } from "../config/load";
import type { Config } from "../config/schema";
import type { RunOptions } from "../exporter/upkeep/rewrite";
import { quoteString } from "../schema/sql-text";
import type { Store } from "../schema/store/store";
import { type Format, formatOption, say } from "./output";
import { ProgressBar } from "./progress";
import { withStoredRequests } from "./with-store";

export interface ServiceOptions {
  service?: string[];
  allServices?: boolean;
  format: Format;
}

/** A command that applies this project's rules, and so leaves other services alone unless they are named. */
export function serviceCommand(name: string): Command {
  const collect = (service: string, services: string[] = []): string[] => [...services, service];
  return new Command(name)
    .option(
      "--service <name>",
      "whose requests to work on; can be repeated (default: this project's)",
      collect,
    )
    .addOption(new Option("--all-services", "work on the requests of every service").conflicts("service"))
    .addOption(formatOption());
}

/** The chosen services as an SQL condition. Says so if one has no rows, as its name is then probably wrong. */
async function serviceCondition(config: Config, store: Store, options: ServiceOptions): Promise<string> {
  if (options.allServices) return "1";
  const chosen = options.service ?? [resolveIdentity(config).service];
  const rows = await store.select<{ service: string }>(
    "SELECT DISTINCT service FROM request_rows ORDER BY service",
  );
  const stored = rows.map(({ service }) => service);
  const others = stored.length === 0 ? "" : ` Choose with --service from: ${stored.join(", ")}`;
  for (const service of chosen)
    if (!stored.includes(service)) say(`The service "${service}" has no requests.${others}`);
  return `service IN (${chosen.map(quoteString).join(", ")})`;
}

export async function withProgress<Result>(
  isDryRun: boolean,
  work: (run: RunOptions) => Promise<Result>,
): Promise<Result> {
  const progress = new ProgressBar();
  try {
    return await work({
      isDryRun,
      onProgress: (done, total) =>
        progress.update(done, total, total === undefined ? `${done} rows` : `${done} of ${total} requests`),
    });
  } finally {
    progress.clear();
  }
}

/** Runs `work` on the chosen services' requests, once those that wait on disk are among them. */
export function onServices<Result>(
  options: ServiceOptions,
  isDryRun: boolean,
  work: (config: Config, store: Store, condition: string, run: RunOptions) => Promise<Result>,
): Promise<Result> {
  const config = loadConfig();
  return withStoredRequests(config, async (store) => {
    const condition = await serviceCondition(config, store, options);
    return withProgress(isDryRun, (run) => work(config, store, condition, run));
  });
}
