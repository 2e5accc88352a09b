import type { Command } from "commander";
import { relabel } from "../../exporter/upkeep/relabel";
import { printRows, say } from "../output";
import { onServices, type ServiceOptions, serviceCommand } from "../upkeep-command";

export function relabelCommand(): Command {
  return serviceCommand("relabel")
    .description("apply today's labels, traits and duration tags to stored requests and their rollups")
    .option("--dry-run", "only count what would change")
    .action(async ({ dryRun = false, ...options }: ServiceOptions & { dryRun?: boolean }) => {
      const { seen, changed } = await onServices(options, dryRun, relabel);
      printRows([{ requests: seen, relabelled: changed }], options.format);
      if (dryRun) say("Nothing was changed.");
    });
}
