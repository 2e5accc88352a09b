#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { describeError, errorCode, UsageError } from "../config/errors";
import { demoCommand } from "./commands/demo";
import { doctorCommand } from "./commands/doctor";
import { flushCommand } from "./commands/flush";
import { forgetCommand } from "./commands/forget";
import { grafanaCommand } from "./commands/grafana";
import { importCommand } from "./commands/import";
import { migrateCommand } from "./commands/migrate";
import { pruneCommand } from "./commands/prune";
import { queryCommand } from "./commands/query";
import { relabelCommand } from "./commands/relabel";
import { sqlCommand } from "./commands/sql";
import { statusCommand } from "./commands/status";
import { stopCommand } from "./commands/stop";
import { uiCommand } from "./commands/ui";
import { workerCommand } from "./commands/worker";
import { say } from "./output";

const COMMANDS = [
  queryCommand,
  sqlCommand,
  uiCommand,
  grafanaCommand,
  doctorCommand,
  statusCommand,
  flushCommand,
  workerCommand,
  importCommand,
  relabelCommand,
  pruneCommand,
  forgetCommand,
  migrateCommand,
  stopCommand,
  demoCommand,
];

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  say(`reqhouse: ${describeError(error)}`);
  return error instanceof UsageError ? 2 : 1;
}

const program = new Command("reqhouse")
  .description("Ask ClickHouse about the requests that your Node.js app has served.")
  .version(require("../../package.json").version)
  .enablePositionalOptions()
  .exitOverride();
for (const command of COMMANDS) program.addCommand(command().exitOverride());

// A reader such as `head` may leave early.
process.stdout.on("error", (error) => process.exit(errorCode(error) === "EPIPE" ? 0 : exitCodeOf(error)));

program.parseAsync().catch((error: unknown) => {
  process.exitCode = exitCodeOf(error);
});
