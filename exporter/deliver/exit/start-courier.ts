import { spawn } from "node:child_process";
import { join } from "node:path";
import { helperEnvironment } from "../../../config/helper-environment";
import { SENDING_KEYS, type SendingConfig } from "../sending-config";

/** What the courier is to do. */
export interface CourierTask {
  config: SendingConfig;
  service: string | undefined;
  /** A data directory with batches that the app's own could not take, to be removed once they are delivered. */
  temporaryDir?: string | undefined;
}

/** Starts the process that delivers what this one leaves behind. */
export function startCourier({ config, ...rest }: CourierTask): void {
  const task = { ...rest, config: Object.fromEntries(SENDING_KEYS.map((key) => [key, config[key]])) };
  spawn(process.execPath, [join(__dirname, "courier.js")], {
    // Unlike arguments, the environment is not shown to other users, and the task holds passwords.
    env: { ...helperEnvironment(), REQHOUSE_COURIER_TASK: JSON.stringify(task) },
    detached: true,
    stdio: "ignore",
    windowsHide: true,
  })
    .on("error", () => undefined)
    .unref();
}
