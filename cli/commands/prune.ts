import type { Command } from "commander";
import { describeError, UsageError } from "../../config/errors";
import { prune } from "../../exporter/upkeep/prune";
import { printRows, say } from "../output";
import { onServices, type ServiceOptions, serviceCommand } from "../upkeep-command";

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
    .description("remove the stored requests, cookies and secrets that today's rules would not keep")
    .option(
      "--keep <pattern>",
      "spare requests whose path, and cookies whose name, match this RegExp; can be repeated",
      collectPattern,
    )
    .option("--yes", "remove them; without it they are only counted")
    .action(async ({ keep = [], yes = false, ...options }: Options) => {
      const { seen, removed, changed, redacted } = await onServices(options, !yes, (...args) =>
        prune(keep, ...args),
      );
      printRows(
        [{ requests: seen, pruned: removed, cookies_pruned_from: changed, redacted }],
        options.format,
      );
      if (!yes) say("Nothing was removed. Add --yes to remove what is counted here.");
    });
}
