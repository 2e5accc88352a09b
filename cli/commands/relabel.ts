import type { Command } from "commander";
import { loadConfig } from "../../config/load";
import { relabel } from "../../exporter/upkeep/relabel";
import { printRows, say } from "../output";
import { type ServiceOptions, serviceCommand, serviceCondition, withProgress } from "../upkeep-command";
import { catchUp, withStore } from "../with-store";

export function relabelCommand(): Command {
  return serviceCommand("relabel")
    .description("apply today's labels, traits and duration tags to stored requests and their rollups")
    .option("--dry-run", "only count what would change")
    .action(async ({ dryRun = false, ...options }: ServiceOptions & { dryRun?: boolean }) => {
      const config = loadConfig();
      const { seen, changed } = await withStore(config, async (store) => {
        await catchUp(config, store);
        const condition = await serviceCondition(config, store, options);
        return withProgress(dryRun, (run) => relabel(config, store, condition, run));
      });
      printRows([{ requests: seen, relabelled: changed }], options.format);
      if (dryRun) say("Nothing was changed.");
    });
}
