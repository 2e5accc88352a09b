import { Command } from "commander";

export function flushCommand(): Command {
  return new Command("flush").action(() => {
    throw new Error("this command is not built yet");
  });
}
