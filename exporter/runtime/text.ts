import { unescape as lenientDecode } from "node:querystring";

export const CUT_MARK = "…";

/** At most `limit` characters, ending in a mark if it was longer, and never in half an emoji. */
export function cut(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, "") + CUT_MARK;
}

/** Node reads each byte of a target or header as one character. Bytes that are not UTF-8 become U+FFFD. */
export function fromWire(text: string): string {
  const isBytes = text !== "" && /[\x80-\xff]/.test(text) && !/[\u0100-\uffff]/.test(text);
  return isBytes ? Buffer.from(text, "latin1").toString("utf8") : text;
}

/** The inverse of `fromWire`. */
export function toWire(text: string): string {
  return /[\x80-\uffff]/.test(text) ? Buffer.from(text).toString("latin1") : text;
}

/** Never throws: a malformed escape stays as it is. */
export function percentDecode(text: string): string {
  if (!text.includes("%")) return text;
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => lenientDecode(escapes));
}

/** A map for keys that users choose, in which `__proto__` is a key like any other. */
export function emptyTextMap(): Record<string, string> {
  return Object.create(null);
}

export const NO_TEXTS: Readonly<Record<string, string>> = Object.freeze({});
