import { Command } from "commander";

export function uiCommand(): Command {
  return new Command("ui").action(() => {
    throw new Error("this command is not built yet");
  });
}
