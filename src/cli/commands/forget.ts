import { Command } from "commander";

export function forgetCommand(): Command {
  return new Command("forget").action(() => {
    throw new Error("this command is not built yet");
  });
}
