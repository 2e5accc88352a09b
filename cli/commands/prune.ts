import type { Command } from "commander";
import { describeError, UsageError } from "../../config/errors";
import { loadConfig } from "../../config/load";
import { prune } from "../../exporter/upkeep/prune";
import { printRows, say } from "../output";
import { type ServiceOptions, serviceCommand, serviceCondition, withProgress } from "../upkeep-command";
import { catchUp, withStore } from "../with-store";

interface Options extends ServiceOptions {
  keep?: RegExp[];
  yes?: boolean;
}

function collectPattern(source: string, patterns: RegExp[] = []): RegExp[] {
  try {
    return [...patterns, new RegExp(source)];
  } catch (error) {
    throw new UsageError(`--keep: ${describeError(error)}`);
  }
}

export function pruneCommand(): Command {
  return serviceCommand("prune")
    .description("remove the stored requests and cookies that today's rules would not keep")
    .option(
      "--keep <pattern>",
      "spare requests whose path, and cookies whose name, match this RegExp; can be repeated",
      collectPattern,
    )
    .option("--yes", "remove them; without it they are only counted")
    .action(async ({ keep = [], yes = false, ...options }: Options) => {
      const config = loadConfig();
      const { seen, removed, changed } = await withStore(config, async (store) => {
        await catchUp(config, store);
        const condition = await serviceCondition(config, store, options);
        return withProgress(!yes, (run) => prune(config, store, condition, { ...run, keep }));
      });
      printRows([{ requests: seen, pruned: removed, cookies_pruned_from: changed }], options.format);
      if (!yes) say("Nothing was removed. Add --yes to remove what is counted here.");
    });
}
