import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { loadConfig } from "../../config/load";
import { SEAL_INTERVAL_MS } from "../../exporter/deliver/batch/batcher";
import { createIngest } from "../../exporter/sources/start-up";
import { type Format, formatOption, printRows, say } from "../output";
import { drainSpools, withStore } from "../with-store";

export function flushCommand(): Command {
  return new Command("flush")
    .description("deliver all that waits on disk and in Redis, and return once it can be queried")
    .addOption(formatOption())
    .action(async ({ format }: { format: Format }) => {
      const config = loadConfig();
      const { duties } = createIngest(config);
      // A running app seals the requests that it finished before this command began.
      await sleep(Math.max(0, 1.5 * SEAL_INTERVAL_MS - performance.now()));
      const delivered = await withStore(config, (store) => drainSpools(config, store, duties));
      if (format === "table") say(`Delivered ${delivered} request(s).`);
      else printRows([{ delivered }], format);
    });
}
