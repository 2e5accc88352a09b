import { setTimeout as sleep } from "node:timers/promises";
import { Command, InvalidArgumentError } from "commander";
import { loadConfig } from "../../config/load";
import type { Config } from "../../config/schema";
import { AUTH_VARIABLE } from "../../dashboards/inspector/access";
import {
  DEFAULT_HOST,
  DEFAULT_PORT,
  type ServeOptions,
  serveInspector,
} from "../../dashboards/inspector/serve";
import { Store } from "../../schema/store/store";
import { requireStore } from "../find-store";
import { say } from "../output";
import { catchUp, drainDisk } from "../with-store";

/** A store that hangs, or a long spool, delays the start no more than this. */
const CATCH_UP_WAIT_MS = 10_000;
const CATCH_UP_EVERY_MS = 5000;

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Expected a port from 0 to 65535.");
}

/** For apps that end while the inspector is up. A failure is not printed: the pages say when the store is down. */
async function keepCatchingUp(config: Config, store: Store): Promise<never> {
  for (;;) {
    await sleep(CATCH_UP_EVERY_MS);
    await drainDisk(config, store).catch(() => undefined);
  }
}

export function uiCommand(): Command {
  return new Command("ui")
    .description("serve the inspector")
    .option("--port <number>", "port to listen on; 0 takes any free one", parsePort, DEFAULT_PORT)
    .option("--host <address>", "address to listen on; beyond loopback it needs a login", DEFAULT_HOST)
    .option("--auth <user:password>", `ask for this login (or set ${AUTH_VARIABLE})`)
    .action(async (options: ServeOptions) => {
      const config = loadConfig();
      await requireStore(config);
      const { url } = await serveInspector(config, options);
      for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(0));
      const store = new Store(config);
      const caughtUp = catchUp(config, store).catch((error: unknown) =>
        say(`reqhouse: ${store.connection.explain(error)} (the inspector starts all the same)`),
      );
      await Promise.race([caughtUp, sleep(CATCH_UP_WAIT_MS)]);
      process.stdout.write(`${url}\n`);
      say("The inspector is at this address until you press Ctrl-C.");
      await caughtUp;
      await keepCatchingUp(config, store);
    });
}
