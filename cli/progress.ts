import { printable } from "./output";

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
/** A log file or a CI job gets a line now and then in place of a bar that redraws itself. */
const LOG_EVERY_MS = 5000;

/** Shows on stderr how far a long command is. */
export class ProgressBar {
  readonly #isTerminal = process.stderr.isTTY;
  #shownAt = this.#isTerminal ? Number.NEGATIVE_INFINITY : performance.now();

  /** `total` is undefined where it is not known, as for a pipe. */
  update(done: number, total: number | undefined, note: string): void {
    if (performance.now() - this.#shownAt < (this.#isTerminal ? REDRAW_MS : LOG_EVERY_MS)) return;
    this.#shownAt = performance.now();
    const line = printable(total ? `${bar(Math.min(done / total, 1))} ${note}` : note);
    const width = (process.stderr.columns || 80) - 1;
    process.stderr.write(this.#isTerminal ? `\r${line.slice(0, width)}\x1b[K` : `${line}\n`);
  }

  clear(): void {
    if (this.#isTerminal) process.stderr.write("\r\x1b[K");
  }
}

function bar(share: number): string {
  const filled = "█".repeat(Math.round(share * BAR_WIDTH));
  return `${filled.padEnd(BAR_WIDTH, "░")} ${String(Math.floor(share * 100)).padStart(3)}%`;
}
