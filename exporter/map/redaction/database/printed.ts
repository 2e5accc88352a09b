// Reads values as JSON and util.inspect print them.
import { endOfBrackets } from "../named-values";
import type { Range } from "../ranges";

export interface PrintedString {
  content: string;
  /** Where each character of the content stands in the text, and then where the content ends. */
  positions: number[];
  end: number;
}

const ESCAPED: Record<string, string> = { n: "\n", r: "\r", t: "\t", "\\": "\\" };
/** util.inspect prints a long string line by line. */
const NEXT_PIECE = /["'`] \+\n *["'`]/y;
const AFTER_STRING = / ?(?:[,)}\]\r\n]|\.\.\. \d|$)/y;
const CLASS_NAME = /(?:\[Object: null prototype\] |[\w()]{1,60} )?(?=[[{])/y;
const SCALAR = /<Buffer[^>]*>?|(?:new )?\w{1,40}\([^)]*\)?|[^\s,}\]]*/y;

function endAt(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** Undefined where the quote at `start` is only one in a sentence. A string that was cut runs to the end. */
export function stringAt(text: string, start: number): PrintedString | undefined {
  const positions: number[] = [];
  let content = "";
  let quote = text.charAt(start);
  let at = start + 1;
  while (at < text.length) {
    const character = text.charAt(at);
    if (character === "\n") return undefined;
    if (character === quote) {
      const next = endAt(NEXT_PIECE, text, at);
      if (next === undefined) break;
      [quote, at] = [text.charAt(next - 1), next];
      continue;
    }
    const escaped = character === "\\" && (text[at + 1] === quote ? quote : ESCAPED[text.charAt(at + 1)]);
    positions.push(at);
    content += escaped || character;
    at += escaped ? 2 : 1;
  }
  positions.push(at);
  const end = Math.min(at + 1, text.length);
  return endAt(AFTER_STRING, text, end) === undefined ? undefined : { content, positions, end };
}

/** The value of any type at `start`; of a string, what is inside its quotes. */
export function valueAt(text: string, start: number, isJson: boolean): Range {
  const string = /["'`]/.test(text.charAt(start)) && stringAt(text, start);
  if (string) return { start: start + 1, end: string.positions.at(-1) ?? text.length };
  const bracket = endAt(CLASS_NAME, text, start);
  const end = bracket === undefined ? (endAt(SCALAR, text, start) ?? start) : endOfBrackets(text, bracket);
  return { start, end, needsQuotes: isJson };
}
