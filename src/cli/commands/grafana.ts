import { Command } from "commander";

export function grafanaCommand(): Command {
  return new Command("grafana").action(() => {
    throw new Error("this command is not built yet");
  });
}
