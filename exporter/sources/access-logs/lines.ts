import { type Bytes, decodeText, plainBytes } from "./encoding";

export const MAX_LINE_BYTES = 2 ** 20;
/** Input that goes on for this long without a line break may never end. */
const MAX_SKIPPED_BYTES = 2 ** 30;

const LF = 10;
const CR = 13;

export interface Line {
  /** From 1, as an editor counts. */
  number: number;
  /** Trimmed, and never empty. Undefined for a line over the limit. */
  text: string | undefined;
  /** False for a last line without a line break, which its server may still be writing. */
  isEnded: boolean;
}

/** Collects a line that arrives in pieces. */
class LineBuffer {
  #pieces: Buffer[] = [];
  #kept = 0;
  #seen = 0;
  #number = 1;

  /** Reports a line as soon as it passes the limit, and holds nothing more of it. */
  add(piece: Buffer, lines: Line[]): void {
    this.#seen += piece.length;
    if (this.#seen > MAX_SKIPPED_BYTES) throw new Error(`line ${this.#number} does not end within 1 GiB`);
    if (this.#kept > MAX_LINE_BYTES) return;
    // A log that was truncated under its writer (logrotate's copytruncate) can start with a hole of zero bytes.
    let start = 0;
    while (this.#kept === 0 && piece[start] === 0) start++;
    if (start === piece.length) return;
    this.#kept += piece.length - start;
    this.#pieces.push(start === 0 ? piece : piece.subarray(start));
    if (this.#kept <= MAX_LINE_BYTES) return;
    this.#pieces = [];
    lines.push({ number: this.#number, text: undefined, isEnded: true });
  }

  end(isEnded: boolean, lines: Line[]): void {
    const [first, second] = this.#pieces;
    // trim() also takes a byte order mark, which files that were joined have in their middle.
    const text = first ? decodeText(second ? Buffer.concat(this.#pieces) : first).trim() : "";
    if (text !== "") lines.push({ number: this.#number, text, isEnded });
    this.#pieces = [];
    this.#kept = 0;
    this.#seen = 0;
    this.#number++;
  }
}

/** The lines that are not blank, a few hundred at a time. */
export async function* readLines(input: Bytes): AsyncGenerator<Line[]> {
  const buffer = new LineBuffer();
  let lineBreak: number | undefined;
  for await (const chunk of plainBytes(input)) {
    // A CR at the very end may be the first half of a CRLF.
    lineBreak ??= chunk.includes(LF) ? LF : chunk.subarray(0, -1).includes(CR) ? CR : undefined;
    const lines: Line[] = [];
    let start = 0;
    for (let end = chunk.indexOf(lineBreak ?? LF); end >= 0; end = chunk.indexOf(lineBreak ?? LF, start)) {
      buffer.add(chunk.subarray(start, end), lines);
      buffer.end(true, lines);
      start = end + 1;
    }
    buffer.add(chunk.subarray(start), lines);
    yield lines;
  }
  const last: Line[] = [];
  buffer.end(false, last);
  yield last;
}
