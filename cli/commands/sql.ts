import { Command } from "commander";
import { UsageError } from "../../config/errors";
import { loadConfig } from "../../config/load";
import { readRows } from "../../queries/reader";
import { type Format, formatOption, printResult } from "../output";
import { withStoredRequests } from "../with-store";

/** Only for a clear message: it is the server that keeps the statement from writing. */
const WRITING =
  /^\s*(insert|alter|drop|create|truncate|delete|update|rename|optimize|system|kill|grant|detach)\b/i;

export function sqlCommand(): Command {
  return new Command("sql")
    .description("run read-only SQL in the reqhouse database")
    .argument("<statement>", 'for example "SELECT count() FROM requests"')
    .addOption(formatOption())
    .action(async (statement: string, { format }: { format: Format }) => {
      if (statement.trim() === "") throw new UsageError("the statement is empty");
      const verb = WRITING.exec(statement)?.[1];
      if (verb) throw new Error(`"reqhouse sql" is read-only and does not run ${verb.toUpperCase()}`);
      const config = loadConfig();
      await withStoredRequests(config, async (store) => {
        printResult(await readRows(store, statement), format);
      });
    });
}
