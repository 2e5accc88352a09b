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
  _finishFlushFlag: number;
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

/** It drives zlib's handle, because the public functions give all of the output or none. */
function inflate(coding: string, input: Buffer, maxBytes: number, mustEnd: boolean): Buffer | undefined {
  const engine = engineFor(coding, input) as Engine | undefined;
  if (!engine) return undefined;
  engine.on("error", () => undefined);
  try {
    const output = Buffer.alloc(maxBytes);
    const flush = mustEnd ? engine._finishFlushFlag : zlib.constants.Z_NO_FLUSH;
    engine._handle.writeSync(flush, input, 0, input.length, output, 0, maxBytes);
    return engine.destroyed ? undefined : output.subarray(0, maxBytes - (engine._writeState[0] ?? maxBytes));
  } catch {
    return undefined;
  } finally {
    engine.destroy();
  }
}

/** Up to `maxBytes` from the start of compressed data, which may be cut short; undefined if it cannot be read. */
export function inflateStart(
  coding: string,
  input: Buffer,
  maxBytes: number,
): { bytes: Buffer; isCut: boolean } | undefined {
  const whole = inflate(coding, input, maxBytes + 1, true);
  if (whole) return { bytes: whole.subarray(0, maxBytes), isCut: whole.length > maxBytes };
  const start = inflate(coding, input, maxBytes, false);
  return start?.length ? { bytes: start, isCut: true } : undefined;
}
