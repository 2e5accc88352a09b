import { Command } from "commander";

export function demoCommand(): Command {
  return new Command("demo").action(() => {
    throw new Error("this command is not built yet");
  });
}
