import { Command } from "commander";

export function statusCommand(): Command {
  return new Command("status").action(() => {
    throw new Error("this command is not built yet");
  });
}
