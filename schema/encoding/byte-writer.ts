const ONE_BYTE = 128;
const TWO_32 = 2 ** 32;
/** Below this length, a loop beats a native call. */
const SHORT = 48;

/** A growing buffer of integers and texts, as ClickHouse writes them. */
export class ByteWriter {
  buffer: Buffer;
  length = 0;

  constructor(capacity = 4096) {
    this.buffer = Buffer.allocUnsafe(capacity);
  }

  get bytes(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  reserve(bytes: number): void {
    if (this.length + bytes > this.buffer.length) this.#grow(bytes);
  }

  #grow(bytes: number): void {
    const grown = Buffer.allocUnsafe(Math.max(this.buffer.length * 2, this.length + bytes));
    this.buffer.copy(grown, 0, 0, this.length);
    this.buffer = grown;
  }

  /** Little-endian, in 1, 2, 4 or 8 bytes. */
  integer(value: number, width: number): void {
    this.reserve(width);
    const { buffer, length: at } = this;
    this.length = at + width;
    buffer[at] = value;
    if (width === 1) return;
    buffer[at + 1] = value >>> 8;
    if (width === 2) return;
    buffer[at + 2] = value >>> 16;
    buffer[at + 3] = value >>> 24;
    if (width === 4) return;
    const high = value < TWO_32 ? 0 : Math.floor(value / TWO_32);
    buffer[at + 4] = high;
    buffer[at + 5] = high >>> 8;
    buffer[at + 6] = high >>> 16;
    buffer[at + 7] = high >>> 24;
  }

  /** Unsigned LEB128. */
  varint(value: number): void {
    this.reserve(8);
    let rest = value;
    for (; rest >= ONE_BYTE; rest = Math.floor(rest / ONE_BYTE))
      this.buffer[this.length++] = (rest & 0x7f) | 0x80;
    this.buffer[this.length++] = rest;
  }

  copy(source: Buffer, start: number, end: number): void {
    this.reserve(end - start);
    const { buffer } = this;
    let at = this.length;
    this.length += end - start;
    if (end - start >= SHORT) source.copy(buffer, at, start, end);
    else for (let from = start; from < end; from++) buffer[at++] = source[from] as number;
  }

  /** Its length, then UTF-8, in which a lone surrogate becomes U+FFFD. */
  string(value: string): void {
    if (value.length < SHORT && this.#shortAscii(value)) return;
    const size = Buffer.byteLength(value);
    this.varint(size);
    this.reserve(size);
    this.length += this.buffer.write(value, this.length);
  }

  #shortAscii(value: string): boolean {
    this.reserve(value.length + 1);
    const { buffer } = this;
    let at = this.length;
    buffer[at++] = value.length;
    for (let index = 0; index < value.length; index++) {
      const code = value.charCodeAt(index);
      if (code > 0x7f) return false;
      buffer[at++] = code;
    }
    this.length = at;
    return true;
  }
}
