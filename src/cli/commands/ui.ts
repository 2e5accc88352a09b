import { setTimeout as sleep } from "node:timers/promises";
import { Command, InvalidArgumentError } from "commander";
import { describeError } from "../../config/errors";
import { loadConfig } from "../../config/load";
import { AUTH_VARIABLE } from "../../dashboards/inspector/access";
import {
  DEFAULT_HOST,
  DEFAULT_PORT,
  type ServeOptions,
  serveInspector,
} from "../../dashboards/inspector/serve";
import { say } from "../output";
import { catchUp, withStore } from "../with-store";

/** A store that hangs, or a long spool, delays the start no more than this. */
const CATCH_UP_WAIT_MS = 10_000;

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Expected a port from 0 to 65535.");
}

export function uiCommand(): Command {
  return new Command("ui")
    .description("serve the inspector")
    .option("--port <number>", "port to listen on; 0 takes any free one", parsePort, DEFAULT_PORT)
    .option("--host <address>", "address to listen on; beyond loopback it needs a login", DEFAULT_HOST)
    .option("--auth <user:password>", `ask for this login (or set ${AUTH_VARIABLE})`)
    .action(async (options: ServeOptions) => {
      const config = loadConfig();
      const { url } = await serveInspector(config, options);
      for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(0));
      const caughtUp = withStore(config, (store) => catchUp(config, store)).catch((error: unknown) =>
        say(`reqhouse: ${describeError(error)} (the inspector starts all the same)`),
      );
      await Promise.race([caughtUp, sleep(CATCH_UP_WAIT_MS)]);
      process.stdout.write(`${url}\n`);
      say("The inspector is at this address until you press Ctrl-C.");
    });
}
