import { once } from "node:events";
import { join, resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { describeError, UsageError } from "../../config/errors";
import { loadConfig } from "../../config/load";
import type { ServerAddress } from "../../config/sections/store";
import { writeProvisioning } from "../../dashboards/grafana/provisioning";
import { missingStore } from "../find-store";
import { forwardToEngine, LOOPBACK } from "../grafana/fixed-port";
import { readerLogin } from "../grafana/reader-login";
import { say } from "../output";
import { catchUp, withStore } from "../with-store";

interface Options {
  out: string;
  serve?: boolean;
  port?: number;
  dashboardsPath?: string;
}

const DEFAULT_PORT = 18123;

function parsePort(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new InvalidArgumentError("Expected a port from 1 to 65535.");
}

function write({ out, dashboardsPath }: Options, reader: ServerAddress): void {
  const folder = resolve(out);
  try {
    writeProvisioning(folder, reader, dashboardsPath);
  } catch (error) {
    throw new Error(`cannot write to ${folder}: ${describeError(error)}`);
  }
  say(
    `Wrote the dashboards, and a data source for the read-only user "${reader.username}" at ${reader.origin}.`,
  );
  say(`Start Grafana with GF_PATHS_PROVISIONING=${join(folder, "provisioning")}`);
}

async function run(options: Options): Promise<void> {
  const config = loadConfig();
  if (config.clickhouseUrl && (options.serve || options.port))
    throw new UsageError(
      "--serve and --port are for the embedded engine; Grafana reaches your server directly",
    );
  // Grafana may be set up before the app first runs, and its login needs the store.
  const missing = await missingStore(config);
  if (missing) say(`reqhouse: ${missing} (an empty one is made for Grafana)`);
  await withStore(config, async (store) => {
    const reader = await readerLogin(config, store);
    if (config.clickhouseUrl) return write(options, reader);

    const port = options.port ?? DEFAULT_PORT;
    const stop = options.serve ? await forwardToEngine(store, port) : undefined;
    try {
      await catchUp(config, store);
      write(options, { ...reader, origin: `http://${LOOPBACK}:${port}` });
      if (!stop) return say("The embedded engine answers on that port while this command runs with --serve.");
      const interrupted = Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
      say(`Keeping the embedded engine up on ${LOOPBACK}:${port}. Press Ctrl-C to stop.`);
      await interrupted;
    } finally {
      stop?.();
    }
  });
}

export function grafanaCommand(): Command {
  return new Command("grafana")
    .description("write Grafana dashboards and provisioning files for this store")
    .requiredOption("--out <dir>", "the folder to write to")
    .option("--serve", "then keep the embedded engine up on a fixed port, until interrupted")
    .option("--port <port>", `that port, on loopback (default: ${DEFAULT_PORT})`, parsePort)
    .option("--dashboards-path <path>", "where Grafana will find the dashboards, if you move or mount them")
    .action(run);
}
