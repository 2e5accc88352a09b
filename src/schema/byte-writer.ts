const ONE_BYTE_LENGTH = 128;

/** A growing buffer of RowBinary's primitives. */
export class ByteWriter {
  buffer = Buffer.allocUnsafe(4096);
  length = 0;

  #reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    const grown = Buffer.allocUnsafe(Math.max(this.buffer.length * 2, this.length + bytes));
    this.buffer.copy(grown, 0, 0, this.length);
    this.buffer = grown;
  }

  /** Little-endian, for up to four bytes. */
  integer(value: number, bytes: number): void {
    this.#reserve(bytes);
    for (let shift = 0; shift < bytes * 8; shift += 8) this.buffer[this.length++] = value >>> shift;
  }

  varint(value: number): void {
    this.#reserve(5);
    let rest = value;
    for (; rest >= ONE_BYTE_LENGTH; rest >>>= 7) this.buffer[this.length++] = (rest & 0x7f) | 0x80;
    this.buffer[this.length++] = rest;
  }

  /** UTF-8, in which a lone surrogate becomes U+FFFD. */
  string(value: string): void {
    if (value.length < 24 && this.#shortAscii(value)) return;
    if (value.length < ONE_BYTE_LENGTH && this.#withOneByteLength(value)) return;
    const size = Buffer.byteLength(value);
    this.varint(size);
    this.#reserve(size);
    this.length += this.buffer.write(value, this.length);
  }

  #withOneByteLength(value: string): boolean {
    this.#reserve(value.length * 3 + 1);
    const size = this.buffer.write(value, this.length + 1);
    if (size >= ONE_BYTE_LENGTH) return false;
    this.buffer[this.length] = size;
    this.length += size + 1;
    return true;
  }

  /** Most values are short, and a loop beats a native call. */
  #shortAscii(value: string): boolean {
    this.#reserve(value.length + 1);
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
