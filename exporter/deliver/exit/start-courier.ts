import { spawn } from "node:child_process";
import { join } from "node:path";
import { helperEnvironment } from "../../../config/environment";
import type { Config } from "../../../config/schema";

const KEYS = [
  "dir",
  "clickhouseUrl",
  "cluster",
  "engine",
  "spool",
  "deliveryTimeout",
  "redisUrl",
  "redis",
  "retention",
  "quotas",
] as const;

/** The part of the config that sending needs. It is plain data, so it can be handed to another process. */
export type SendingConfig = Pick<Config, (typeof KEYS)[number]>;

/** What the courier is to do. */
export interface Errand {
  config: SendingConfig;
  service: string;
  /** A data directory with batches that the app's own could not take, to be removed once they are delivered. */
  temporaryDir?: string | undefined;
}

/** Starts the process that delivers what this one leaves behind. */
export function startCourier({ config, ...rest }: Errand): void {
  const errand = { ...rest, config: Object.fromEntries(KEYS.map((key) => [key, config[key]])) };
  spawn(process.execPath, [join(__dirname, "courier.js")], {
    // Unlike arguments, the environment is not shown to other users, and the errand holds passwords.
    env: { ...helperEnvironment(), REQHOUSE_ERRAND: JSON.stringify(errand) },
    detached: true,
    stdio: "ignore",
    windowsHide: true,
  })
    .on("error", () => undefined)
    .unref();
}
