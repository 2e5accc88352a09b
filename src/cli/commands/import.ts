import { Command } from "commander";

export function importCommand(): Command {
  return new Command("import").action(() => {
    throw new Error("this command is not built yet");
  });
}
