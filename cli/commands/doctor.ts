import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { SEAL_INTERVAL_MS } from "../../exporter/deliver/batch/batcher";
import { examine } from "../doctor/examine";
import { printFindings } from "../doctor/print";
import { type Format, formatOption } from "../output";

export function doctorCommand(): Command {
  return new Command("doctor")
    .description(
      "show what is recorded, what is not, and the line that mends it; exits 1 if something needs doing",
    )
    .option("--service <name>", "whose processes to ask about (default: this project's)")
    .addOption(formatOption())
    .action(async ({ service, format }: { service?: string; format: Format }) => {
      // A running app seals the requests that it finished before this command began.
      await sleep(Math.max(0, 1.5 * SEAL_INTERVAL_MS - performance.now()));
      const findings = await examine(service);
      printFindings(findings, format);
      if (findings.some(({ fix }) => fix)) process.exitCode = 1;
    });
}
