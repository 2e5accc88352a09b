// A short-lived process that delivers what an app left in its spool when it ended.
import { existsSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Sender } from "../send/sender";
import { Spool } from "../spool/spool";
import type { CourierTask } from "./start-courier";

const LIFETIME_MS = 60_000;
const PAUSES_MS = [0, 500, 2000];

async function run({ config, service, temporaryDir }: CourierTask): Promise<void> {
  const dir = temporaryDir ?? config.dir;
  const startedAt = Date.now();
  const leaveIfPointless = (): void => {
    if (!existsSync(dir) || Date.now() - startedAt > LIFETIME_MS) process.exit(1);
  };
  leaveIfPointless();
  setInterval(leaveIfPointless, 50);
  const sender = new Sender(config, new Spool({ ...config, dir }), { service });
  for (const pause of PAUSES_MS) {
    await sleep(pause);
    try {
      await sender.flush();
    } catch {
      continue;
    }
    if (temporaryDir) rmSync(temporaryDir, { recursive: true, force: true });
    process.exit(0);
  }
  // It all stays in the spool for the next process.
  process.exit(1);
}

process.title = "reqhouse-courier";
void run(JSON.parse(String(process.env.REQHOUSE_COURIER_TASK)));
