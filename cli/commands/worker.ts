import { Command } from "commander";
import { UsageError } from "../../config/errors";
import { loadConfig } from "../../config/load";
import { SEAL_INTERVAL_MS } from "../../exporter/deliver/batch/batcher";
import { Sender } from "../../exporter/deliver/send/sender";
import { Spool } from "../../exporter/deliver/spool/spool";
import { guard, setErrorHandler } from "../../exporter/runtime/report";
import { createIngest } from "../../exporter/sources/start-up";
import { say } from "../output";

export function workerCommand(): Command {
  return new Command("worker")
    .description("deliver what apps and other programs put into Redis, until stopped; any number can run")
    .action(() => {
      const config = loadConfig();
      if (!config.redisUrl) throw new UsageError("a worker drains Redis: set REQHOUSE_REDIS_URL");
      setErrorHandler(config.onError);
      const { duties } = createIngest(config);
      const sender = new Sender(
        { ...config, redis: { ...config.redis, drain: true } },
        new Spool(config),
        duties,
      );
      setInterval(() => guard(() => sender.poke()), SEAL_INTERVAL_MS);
      // It may end at any moment: another worker claims the entry that it held, which then counts once.
      for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => process.exit(0));
      say(`Delivering from Redis at ${new URL(config.redisUrl).host} as service ${duties.service}.`);
    });
}
