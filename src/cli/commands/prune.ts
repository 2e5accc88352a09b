import { Command } from "commander";

export function pruneCommand(): Command {
  return new Command("prune").action(() => {
    throw new Error("this command is not built yet");
  });
}
