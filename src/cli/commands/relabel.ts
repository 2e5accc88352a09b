import { Command } from "commander";

export function relabelCommand(): Command {
  return new Command("relabel").action(() => {
    throw new Error("this command is not built yet");
  });
}
