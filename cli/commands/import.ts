import { createReadStream, statSync } from "node:fs";
import { Command, Option } from "commander";
import { describeError, UsageError } from "../../config/errors";
import { resolveIdentity } from "../../config/identity";
import { loadConfig } from "../../config/load";
import type { Config } from "../../config/schema";
import { DURATION_HINT, parseDuration } from "../../config/units";
import type { DurationUnit } from "../../exporter/sources/access-logs/formats/logged-request";
import { Importer, type ImportSettings, type LineCounts } from "../../exporter/sources/access-logs/importer";
import { settleLifetime } from "../../exporter/sources/access-logs/lifetime";
import { LogReader, type LogSource } from "../../exporter/sources/access-logs/log-reader";
import { createIngest } from "../../exporter/sources/start-up";
import type { Row } from "../../queries/reader";
import type { Store } from "../../schema/store/store";
import { type Format, formatOption, printRows, say } from "../output";
import { ProgressBar } from "../progress";
import { withStore } from "../with-store";

interface Options {
  service?: string;
  environment?: string;
  hostname?: string;
  retention?: number;
  durationUnit?: DurationUnit;
  format: Format;
}

const STDIN = "-";

function parseRetention(text: string): number {
  const ms = parseDuration(text);
  if (ms === undefined) throw new UsageError(`--retention: expected ${DURATION_HINT}, got "${text}"`);
  return ms;
}

/** Undefined for a pipe. */
function sizeOf(file: string): number | undefined {
  if (file === STDIN) return undefined;
  try {
    const stats = statSync(file);
    return stats.isFile() ? stats.size : undefined;
  } catch (error) {
    throw new Error(`cannot read ${file}: ${describeError(error)}`);
  }
}

function openSources(files: string[], progress: ProgressBar): LogSource[] {
  const sizes = files.map(sizeOf);
  const total = sizes.includes(undefined) ? undefined : sizes.reduce((sum = 0, size = 0) => sum + size);
  let done = 0;
  return files.map((file) => {
    const name = file === STDIN ? "stdin" : file;
    async function* bytes(): LogSource["bytes"] {
      for await (const chunk of file === STDIN ? process.stdin : createReadStream(file)) {
        done += chunk.length;
        progress.update(done, total, `${(done / 2 ** 20).toFixed(1)} MiB read, at ${name}`);
        yield chunk;
      }
    }
    return { name, bytes: bytes() };
  });
}

function settingsOf(config: Config, store: Store, options: Options, notes: string[]): ImportSettings {
  const project = resolveIdentity(config);
  const { retention } = options;
  return {
    // Today's release and this machine's name say nothing about the lines of a log.
    identityOf: (logged) => ({
      service: options.service ?? (logged.service || project.service),
      environment: options.environment ?? logged.environment ?? project.environment,
      hostname: options.hostname ?? logged.hostname ?? "",
      release: logged.release ?? "",
    }),
    async lifetimeOf(name) {
      const configured = name === project.service ? config.retention?.requests : undefined;
      const lifetime = await settleLifetime(store, name, retention, configured);
      if (retention && retention < lifetime.storedMs)
        notes.push(
          `--retention only chose the lines: "${name}" has a longer retention, which import never shortens.`,
        );
      if (configured && retention && configured < retention)
        notes.push(
          'The config names a shorter "retention". Raise it, or the app will expire these rows when it starts.',
        );
      return lifetime;
    },
  };
}

function explain({ name, unreadable, problems }: LogReader, { tooOld, unitAssumed }: LineCounts): void {
  if (unreadable > 0) say(`${name}: ${unreadable} unreadable ${unreadable === 1 ? "line" : "lines"}`);
  for (const { line, reason } of problems) say(`  line ${line}: ${reason}`);
  if (unreadable > problems.length) say(`  and ${unreadable - problems.length} more`);
  if (unitAssumed > 0)
    say(
      `${name}: read the number after each line as microseconds (Apache's %D); --duration-unit says otherwise.`,
    );
  if (tooOld > 0) {
    const lines = tooOld === 1 ? "1 line is" : `${tooOld} lines are`;
    say(`${name}: ${lines} older than the retention and left out; --retention 100y keeps them.`);
  }
}

function summaryOf(reader: LogReader, counts: LineCounts): Row {
  return {
    file: reader.name,
    format: reader.first?.format ?? "",
    lines: reader.lineCount,
    imported: counts.imported,
    already_imported: counts.alreadyImported,
    ignored: counts.ignored,
    too_old: counts.tooOld,
    unreadable: reader.unreadable,
  };
}

async function importLogs(files: string[], options: Options): Promise<void> {
  const config = loadConfig();
  const progress = new ProgressBar();
  const readers = openSources(files, progress).map((source) => new LogReader(source, options));
  const notes: string[] = [];
  const summary: Row[] = [];
  try {
    // Every file is recognised before the first row is written.
    for (const reader of readers) await reader.open();
    readers.sort((a, b) => (a.first?.timestamp ?? 0) - (b.first?.timestamp ?? 0));
    await withStore(config, async (store) => {
      const importer = new Importer(createIngest(config), store, settingsOf(config, store, options, notes));
      for (const reader of readers) {
        const counts = await importer.importFile(reader);
        progress.clear();
        explain(reader, counts);
        summary.push(summaryOf(reader, counts));
      }
      importer.close();
    });
  } finally {
    progress.clear();
    // A pipe that is still open would keep the process waiting.
    if (files.includes(STDIN)) process.stdin.destroy();
  }
  for (const note of notes) say(note);
  printRows(summary, options.format);
}

export function importCommand(): Command {
  return new Command("import")
    .description(
      "load access logs of nginx, Apache or Caddy, or JSON Lines; lines that are already there are skipped",
    )
    .argument("[files...]", 'plain or gzip; "-" or none for stdin')
    .option("--service <name>", "whose requests these are (default: this project's)")
    .option("--environment <name>", "their environment (default: this project's)")
    .option("--hostname <name>", "the server that wrote the log, where several serve one site")
    .option("--retention <duration>", "keep the service's requests this long, like 100y", parseRetention)
    .addOption(
      new Option("--duration-unit <unit>", "unit of the request time in the log").choices([
        "s",
        "ms",
        "us",
        "none",
      ]),
    )
    .addOption(formatOption())
    .action(async (files: string[], options: Options) => {
      if (files.length === 0 && process.stdin.isTTY) throw new UsageError("name a log file, or pipe one in");
      if (options.service === "") throw new UsageError("--service is empty");
      await importLogs(files.length === 0 ? [STDIN] : [...new Set(files)], options);
    });
}
