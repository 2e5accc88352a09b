import { Command } from "commander";
import { UsageError } from "../../config/errors";
import { loadConfig } from "../../config/load";
import { Catalog, type SavedQuery } from "../../queries/saved/catalog";
import { bindParameters, DEFAULT_SINCE, type QueryInput, RANGE_KEYS } from "../../queries/saved/parameters";
import { runSavedQuery } from "../../queries/saved/run";
import { type Format, formatOption, printable, printResult, printRows } from "../output";
import { withStoredRequests } from "../with-store";

interface Options {
  format: Format;
  help?: boolean;
}

/** Reads `--name value` and `--name=value`. A repeated name makes a list, and a name alone means true. */
function parseParameters(query: SavedQuery, words: string[]): QueryInput {
  const lists = new Map<string, string[]>();
  for (let at = 0; at < words.length; at++) {
    const [, flag, inline] = /^--([^=]+)(?:=(.*))?$/s.exec(words[at] ?? "") ?? [];
    if (flag === undefined)
      throw new UsageError(`unexpected "${words[at]}"; give parameters as --name value`);
    const name = flag.replaceAll("-", "_");
    const value = inline ?? (words[at + 1]?.startsWith("--") === false ? words[++at] : undefined);
    const type = query.parameters.find((parameter) => parameter.name === name)?.type;
    if (value === undefined && type !== undefined && type !== "Bool")
      throw new UsageError(`--${flag} needs a value`);
    lists.set(name, [...(lists.get(name) ?? []), value ?? "true"]);
  }
  return Object.fromEntries(
    [...lists].map(([name, values]) => [name, values.length > 1 ? values : values[0]]),
  );
}

function describeParameters({ name, description, parameters }: SavedQuery): string {
  const lines = parameters
    .filter((parameter) => !RANGE_KEYS.includes(parameter.name))
    .map((parameter) => {
      const flag = `--${parameter.name.replaceAll("_", "-")} <${parameter.type}>`;
      const note =
        parameter.default === undefined
          ? "(required)"
          : parameter.default && `(default: ${parameter.default})`;
      return `  ${flag.padEnd(32)} ${parameter.description} ${note}`.trimEnd();
    });
  return ["", `${name}: ${description}`, ...lines, ""].map(printable).join("\n");
}

export function queryCommand(): Command {
  return new Command("query")
    .description("list the saved queries, or run one")
    .usage("[name] [options] [--PARAMETER value]")
    .argument("[words...]")
    .option("--since <duration>", `how far back to look (default: ${DEFAULT_SINCE})`)
    .option("--from <time>", "start of the range, like 2026-03-01 or 2026-03-01T09:30")
    .option("--to <time>", "end of the range, not included (default: now)")
    .option("--tz <zone>", "time zone of buckets and times (default: UTC)")
    .addOption(formatOption())
    .helpOption(false)
    .option("-h, --help", "show this help, and with a name that query's parameters")
    .allowUnknownOption()
    .action(async ([name, ...words]: string[], { format, help, ...range }: Options, command: Command) => {
      if (help) command.outputHelp();
      if (help && name === undefined) return;
      if (name?.startsWith("-"))
        throw new UsageError(`name a query before ${name}; "reqhouse query" lists them`);
      const config = loadConfig();
      const catalog = new Catalog(config.queriesDir);
      if (name === undefined) {
        return printRows(
          catalog.list().map(({ name, description }) => ({ name, description })),
          format,
        );
      }
      const query = catalog.get(name);
      if (help) return void process.stdout.write(describeParameters(query));
      const input = { ...range, ...parseParameters(query, words) };
      // Wrong usage is refused before an engine starts.
      bindParameters(query, input);
      await withStoredRequests(config, async (store) => {
        printResult(await runSavedQuery(store, query, input), format);
      });
    });
}
