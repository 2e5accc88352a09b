import { Command } from "commander";

export function workerCommand(): Command {
  return new Command("worker").action(() => {
    throw new Error("this command is not built yet");
  });
}
