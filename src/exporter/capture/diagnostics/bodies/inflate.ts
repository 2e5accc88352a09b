import type { Transform } from "node:stream";
import * as zlib from "node:zlib";

interface Engine extends Transform {
  _handle: {
    writeSync(
      flush: number,
      input: Buffer,
      at: 0,
      length: number,
      output: Buffer,
      at2: 0,
      room: number,
    ): void;
  };
  /** After a write, the room left in the output. */
  _writeState: Uint32Array;
}

function engineFor(coding: string, input: Buffer): Transform | undefined {
  if (coding === "gzip" || coding === "x-gzip") return zlib.createGunzip();
  if (coding === "br") return zlib.createBrotliDecompress();
  if (coding === "zstd") return (zlib as { createZstdDecompress?: () => Transform }).createZstdDecompress?.();
  if (coding !== "deflate") return undefined;
  // Some clients leave out the zlib wrapper that the standard asks for.
  const hasWrapper = input.length >= 2 && (input.readUInt8(0) & 15) === 8 && input.readUInt16BE(0) % 31 === 0;
  return hasWrapper ? zlib.createInflate() : zlib.createInflateRaw();
}

/**
 * Up to `maxBytes` from the start of compressed data, which may be cut short; undefined if it cannot be read.
 * It drives zlib's handle, because the public functions give all of the output or none.
 */
export function inflateStart(coding: string, input: Buffer, maxBytes: number): Buffer | undefined {
  const engine = engineFor(coding, input) as Engine | undefined;
  if (!engine) return undefined;
  engine.on("error", () => undefined);
  try {
    const output = Buffer.alloc(maxBytes);
    engine._handle.writeSync(zlib.constants.Z_NO_FLUSH, input, 0, input.length, output, 0, maxBytes);
    return engine.destroyed ? undefined : output.subarray(0, maxBytes - (engine._writeState[0] ?? maxBytes));
  } catch {
    return undefined;
  } finally {
    engine.destroy();
  }
}
