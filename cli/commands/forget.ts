import { Command } from "commander";
import { UsageError } from "../../config/errors";
import { loadConfig } from "../../config/load";
import type { Config } from "../../config/schema";
import { canonicalAddress } from "../../exporter/map/client-address";
import { maskAddress } from "../../exporter/map/visitor";
import { createIngest } from "../../exporter/sources/start-up";
import { forget } from "../../exporter/upkeep/forget";
import type { Subject } from "../../exporter/upkeep/subject";
import { requireStore } from "../find-store";
import { type Format, formatOption, printRows, say } from "../output";
import { withProgress } from "../upkeep-command";
import { drainSpools, withStore } from "../with-store";

function checked({ kind, id }: Subject): Subject {
  // An empty value would match everyone who has none.
  if (id === "") throw new UsageError(`--${kind} is empty`);
  if (kind === "visitor" && !/^[\da-f]{16}$/i.test(id))
    throw new UsageError(`--visitor: expected a visitor_id of 16 hexadecimal digits, got "${id}"`);
  if (kind !== "ip") return { kind, id };
  if (canonicalAddress(id) === "") throw new UsageError(`--ip: expected an IP address, got "${id}"`);
  return { kind, id: canonicalAddress(id) };
}

function explainMasking({ visitors }: Config, { kind, id }: Subject): void {
  if (kind !== "ip" || visitors.ip === "whole" || (!visitors.cookie && visitors.rotate === "never")) return;
  const network = visitors.ip === "masked" ? `, or its whole network with --ip ${maskAddress(id)}` : "";
  say(
    `Addresses are not stored whole, so a visitor with a token or a daily key is missed. Use --visitor${network}.`,
  );
}

export function forgetCommand(): Command {
  // A second value must not replace the first in silence.
  const subjects: Subject[] = [];
  const naming = (kind: Subject["kind"]) => (id: string) => subjects.push({ kind, id });
  return new Command("forget")
    .description("erase one user, visitor or address from every table, in all services")
    .option(
      "--user <id>",
      "a user_id, with what that user's tokens did while nobody was signed in",
      naming("user"),
    )
    .option("--visitor <id>", "a visitor_id", naming("visitor"))
    .option("--ip <address>", "an IP address", naming("ip"))
    .option("--yes", "erase the rows; without it they are only counted")
    .addOption(formatOption())
    .action(async ({ yes = false, format }: { yes?: boolean; format: Format }) => {
      const [named, second] = subjects;
      if (!named || second) throw new UsageError("give exactly one of --user, --visitor and --ip");
      const subject = checked(named);
      const config = loadConfig();
      if (!config.redisUrl) await requireStore(config);
      const findings = await withStore(config, async (store) => {
        // What waits in a spool would otherwise arrive after the erasure.
        await drainSpools(config, store, { refill: createIngest(config).duties.refill });
        return withProgress(!yes, (run) => forget(store, subject, run));
      });
      printRows([findings], format);
      explainMasking(config, subject);
      if (!yes) say("Nothing was erased. Add --yes to erase what is counted here.");
    });
}
