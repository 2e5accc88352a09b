import { chunkBytes } from "../../runtime/wrap-method";

/** The start of a body, copied from its chunks as they pass. */
export class BodySample {
  /** Of the whole body so far. */
  totalBytes = 0;
  readonly #maxBytes: number;
  readonly #chunks: Buffer[] = [];

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** Takes the arguments of `write`, whatever they are. */
  add(chunk: unknown, statedEncoding: unknown): void {
    const encoding = Buffer.isEncoding(statedEncoding as string)
      ? (statedEncoding as BufferEncoding)
      : "utf8";
    const room = this.#maxBytes - this.totalBytes;
    this.totalBytes += chunkBytes(chunk, encoding);
    if (room <= 0) return;
    // Always a copy, since apps reuse their buffers. Hex is the encoding that takes two characters for a byte.
    if (typeof chunk === "string") this.#chunks.push(Buffer.from(chunk.slice(0, 2 * room), encoding));
    else if (chunk instanceof Uint8Array) this.#chunks.push(Buffer.from(chunk.subarray(0, room)));
  }

  bytes(): Buffer {
    return Buffer.concat(this.#chunks, Math.min(this.totalBytes, this.#maxBytes));
  }
}
