// Whatever a log is compressed or encoded with, the rest of the import sees the same text.
import { isUtf8 } from "node:buffer";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";

export type Bytes = AsyncIterable<Buffer>;

const SNIFFED_BYTES = 8;

/** The first bytes of a stream, and the stream with them still in it. */
async function peek(bytes: Bytes): Promise<[Buffer, Bytes]> {
  const rest = bytes[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < SNIFFED_BYTES) {
    const { value, done } = await rest.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole(): Bytes {
    yield head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return [head, whole()];
}

/** By the byte order mark, or by the zero bytes that ASCII has in UTF-16. */
function utf16Encoding(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 4);
  if (/^fffe|^(?:(?!00)..00){2}/.test(start)) return "utf-16le";
  return /^feff|^(?:00(?!00)..){2}/.test(start) ? "utf-16be" : undefined;
}

/** Unpacks gzip and turns UTF-16 into UTF-8. */
export async function* plainBytes(input: Bytes): Bytes {
  const [head, bytes] = await peek(input);
  if (head[0] === 0x1f && head[1] === 0x8b) {
    // A failure reaches the reader through the last stream.
    return yield* plainBytes(pipeline(Readable.from(bytes), createGunzip(), () => undefined));
  }
  const encoding = utf16Encoding(head);
  if (!encoding) return yield* bytes;
  const decoder = new TextDecoder(encoding);
  for await (const chunk of bytes) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}

/** What Windows-1252 has where Latin-1 has control codes, from 0x80 on. Node's TextDecoder does not always know it. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** UTF-8 where it is valid, and Latin-1 elsewhere: a server writes each client's bytes as they came. */
export function decodeText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const runBytes = Buffer.from(run, "latin1");
    if (isUtf8(runBytes)) return runBytes.toString();
    return run.replace(/[\x80-\x9f]/g, (code) => WINDOWS_1252.charAt(code.charCodeAt(0) - 0x80));
  });
}
