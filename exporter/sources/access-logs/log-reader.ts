import { describeError } from "../../../config/errors";
import type { Bytes } from "./encoding";
import { stopsShortOf } from "./formats/access-log";
import type { LoggedRequest, Parsed, ParseOptions } from "./formats/logged-request";
import { parseLine } from "./formats/parse-line";
import { type Line, MAX_LINE_BYTES, readLines } from "./lines";

const LINES_TO_FIND_FORMAT = 1000;
const SHOWN_PROBLEMS = 5;
const TOO_LONG = `longer than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`;
const KNOWN_FORMATS = "nginx or Apache common or combined, Caddy's JSON or reqhouse's JSON Lines";

export interface LogSource {
  name: string;
  bytes: Bytes;
}

export interface LogLine {
  text: string;
  isEnded: boolean;
  request: LoggedRequest;
}

/** Turns one file into requests, and keeps count of the lines that are none. */
export class LogReader {
  readonly name: string;
  lineCount = 0;
  unreadable = 0;
  /** The first few unreadable lines. Their text is left out, as it has not been through redaction. */
  readonly problems: { line: number; reason: string }[] = [];
  first: LoggedRequest | undefined;
  last: LogLine | undefined;
  readonly #lines: AsyncGenerator<Line[]>;
  readonly #options: ParseOptions;
  #readAhead: LogLine[] | undefined;

  constructor({ name, bytes }: LogSource, options: ParseOptions) {
    this.name = name;
    this.#lines = readLines(bytes);
    this.#options = options;
  }

  /** Reads as far as the first request. Rejects if the file is in no known format; an empty one is fine. */
  async open(): Promise<void> {
    do this.#readAhead = await this.#next();
    while (this.#readAhead?.length === 0 && !this.#isHopeless());
    const [problem] = this.problems;
    if (this.first || !problem) return;
    const cause = `line ${problem.line}: ${problem.reason}`;
    throw new Error(`${this.name} is in no known format (${cause}); expected ${KNOWN_FORMATS}`);
  }

  async *read(): AsyncGenerator<LogLine[]> {
    for (let lines = this.#readAhead; lines; lines = await this.#next()) yield lines;
  }

  #isHopeless(): boolean {
    return this.unreadable >= LINES_TO_FIND_FORMAT || this.problems[0]?.reason === TOO_LONG;
  }

  async #next(): Promise<LogLine[] | undefined> {
    const next = await this.#lines.next().catch((error: unknown) => {
      throw new Error(`cannot read ${this.name}: ${describeError(error)}`);
    });
    if (next.done) return undefined;
    const readable: LogLine[] = [];
    for (const { number, text, isEnded } of next.value) {
      // The brackets of a JSON array that has one request on each line, as `--format json` prints it.
      if (text === "[" || text === "]" || text === "[]") continue;
      this.lineCount++;
      const request = text === undefined ? TOO_LONG : this.#parse(text, isEnded);
      if (typeof request === "string") {
        if (this.unreadable++ < SHOWN_PROBLEMS) this.problems.push({ line: number, reason: request });
      } else if (text !== undefined) {
        this.first ??= request;
        this.last = { text, isEnded, request };
        readable.push(this.last);
      }
    }
    return readable;
  }

  #parse(text: string, isEnded: boolean): Parsed {
    const parsed = parseLine(text, this.#options);
    if (isEnded || !this.last) return parsed;
    if (typeof parsed === "string") return `${parsed} (the last line may be cut)`;
    return stopsShortOf(text, this.last.text) ? "the last line is cut" : parsed;
  }
}
