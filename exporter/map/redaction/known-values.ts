// Finds values that are known to be secret, wherever they stand and however they are escaped.
import { CUT_MARK, fromWire, percentDecode } from "../../runtime/text";
import { findInLayers, layersOf } from "./escapes";
import type { Range } from "./ranges";

/** So much of a value's start gives it away. Searching for no more than this keeps the time linear. */
const HEAD_LENGTH = 32;
/** Stands for the rest of a token. */
const MORE_OF_TOKEN = "\x7f";
const TOKEN_CHARACTER = /[\w.~+/=%:-]/;
const SHORTEST_STUMP = 3;
const UNFINISHED_ESCAPE = /(?:%[\da-f]?|\\+(?:[ux][\da-f]{0,3})?)$/i;

/** `isCut` is for a text that was cut without a mark. */
type ValueFinder = (text: string, isCut?: boolean) => Range[];

/** Forms write a space as "+", so the search takes the two for the same. */
function levelSpaces(text: string): string {
  return text.includes("+") ? text.replaceAll("+", " ") : text;
}

function spellingsOf(value: string): string[] {
  if (/^[\w.~=/-]*$/.test(value)) return value === "" ? [] : [value];
  // The console prints a text of several lines, such as a private key, line by line.
  const lines = value.split(/\r?\n/).filter((line) => line.length >= HEAD_LENGTH);
  return [value, JSON.stringify(value).slice(1, -1), ...lines]
    .flatMap(layersOf)
    .flatMap((text) =>
      /[^ -~]/.test(text) ? [text, fromWire(text), Buffer.from(text).toString("latin1")] : text,
    )
    .map(levelSpaces);
}

function addOccurrences(ranges: Range[], text: string, unlevelled: string, spelling: string): void {
  const head = spelling.slice(0, HEAD_LENGTH);
  for (let start = text.indexOf(head); start >= 0; ) {
    let end = start + head.length;
    while (end - start < spelling.length && text[end] === spelling[end - start]) end++;
    if (spelling[end - start] === MORE_OF_TOKEN) while (TOKEN_CHARACTER.test(unlevelled.charAt(end))) end++;
    ranges.push({ start, end });
    start = text.indexOf(head, end);
  }
}

/** The start of a value at the very end of a text that was cut. */
function addStump(ranges: Range[], text: string, spelling: string): void {
  const end = text.length - (text.endsWith(CUT_MARK) ? CUT_MARK.length : 0);
  const tail = text.slice(Math.max(0, end - 2 * HEAD_LENGTH), end);
  for (const ending of [tail, tail.replace(UNFINISHED_ESCAPE, "")]) {
    for (let length = Math.min(HEAD_LENGTH, spelling.length); length >= SHORTEST_STUMP; length--) {
      if (ending.endsWith(spelling.slice(0, length)))
        ranges.push({ start: end - (tail.length - ending.length) - length, end });
    }
  }
}

/** A long token's start, by which `valueFinder` still finds all of it. Any other value stays whole. */
export function shortened(value: string): string {
  const isLongToken = value.length > 2 * HEAD_LENGTH && /^[\w.~+/=%:-]+$/.test(value);
  return isLongToken ? percentDecode(value).slice(0, HEAD_LENGTH) + MORE_OF_TOKEN : value;
}

export function valueFinder(values: Iterable<string>): ValueFinder {
  const spellings = new Set<string>();
  let shortest = HEAD_LENGTH;
  for (const value of values) for (const spelling of spellingsOf(value)) spellings.add(spelling);
  for (const { length } of spellings) shortest = Math.min(shortest, length);
  return (text, isCut = text.endsWith(CUT_MARK)) => {
    if (text.length < shortest && !isCut) return [];
    return findInLayers(text, (layer, ranges) => {
      const levelled = levelSpaces(layer);
      for (const spelling of spellings) {
        addOccurrences(ranges, levelled, layer, spelling);
        if (isCut) addStump(ranges, levelled, spelling);
      }
      return ranges;
    });
  };
}
