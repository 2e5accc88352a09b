import { readFileSync } from "node:fs";

/** A file that a person wrote, without its byte-order mark. Windows PowerShell writes UTF-16. */
export function readTextFile(file: string): string {
  const bytes = readFileSync(file);
  const mark = bytes.toString("hex", 0, 2);
  const encoding =
    mark === "fffe" || bytes[1] === 0 ? "utf-16le" : mark === "feff" || bytes[0] === 0 ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`not valid ${encoding.toUpperCase()} text; save it as UTF-8`);
  }
}
