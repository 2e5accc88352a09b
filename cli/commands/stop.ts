import { Command } from "commander";
import { loadConfig } from "../../config/load";
import { holdingProcess } from "../../schema/engine/connection";
import { stopEngine } from "../../schema/engine/embedded";
import { say } from "../output";

export function stopCommand(): Command {
  return new Command("stop")
    .description("stop the embedded engine now; a running app starts it again when it next needs it")
    .action(async () => {
      const { dir } = loadConfig();
      const wasRunning = await holdingProcess(stopEngine(dir));
      say(wasRunning ? "Stopped the embedded engine." : `No embedded engine is running in ${dir}.`);
    });
}
