// Finds the values that stand under secret names. It parses no format, so text that is cut or malformed works too.
import { percentDecode } from "../../runtime/text";
import { findInLayers } from "./escapes";
import type { NameTest } from "./names";
import { findGroups, type Range } from "./ranges";

/** In a "url" (or a form) a value runs to the next "&"; a "text" is anything else: JSON, a log line, a stack. */
export type Syntax = "url" | "text";

const NAME_AND_SEPARATOR = /(?<![\w.%[\]\x80-\uffff-])([\w.%[\]\x80-\uffff-]+)(["'`]?)[ \t]{0,8}(=>|[:=>])/g;
const LONGEST_NAME = 200;
const LONG_PARAMETER = /[^&#\s"]{16}/y;

const SPACE = /\s{0,40}/y;
const PATH_VALUE = /[^/?;&#]*/y;
const QUERY_VALUE = /[^&#]*/y;
const QUERY_VALUE_IN_TEXT = /[^&#\s"<]*/y;
const ELEMENT_VALUE = /(?:<!\[CDATA\[)?[^<]*/y;
const JSON_SCALAR = /[^\s,}\]]*/y;
const REST_OF_LINE = /[^\r\n"]*/y;
const WORD = /(?:(?:Bearer|Basic) )?(?:[^\s"&]|&(?![\w.%[\]-]{1,40}=))*/y;

const NO_SECRET = /^(?:|true|false|null|undefined|\?|\$\d+|\[redacted\]?|\*+)$/i;

/** Node lists raw headers as name, value, name, value. A list of names alone, as for CORS, holds no secret. */
const LISTED_HEADER =
  /["']((?:x-|proxy-|set-|api-)[\w-]{1,60}|authorization|cookie)["'],\s{0,40}["'](?!x-|content-|accept|origin|authorization|cookie|set-cookie)([^"'\n]+)/dgi;

/** V8 quotes the text around a mistake in JSON, starting anywhere, so also after a secret's name. */
const QUOTED_JSON = /\.\.\."(.{1,40}?)"(?:\.\.\.)? is not valid JSON/dgs;

/** A multipart field, or an HTML input or meta element, up to where its value starts. */
const FIELD =
  /\bname="?([^"\r\n;]{1,200})"?(?:(?:;[^\r\n]{0,300})?(?:\r\n[^\r\n]{1,300}){0,4}\r\n\r\n| (?:value|content)=(?="))/g;

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/** What is inside the quotes that open at `start`. */
function quotedAt(text: string, start: number): Range {
  let end = start + 1;
  while (end < text.length && text[end] !== text[start]) end += text[end] === "\\" ? 2 : 1;
  return { start: start + 1, end: Math.min(end, text.length) };
}

export function endOfBrackets(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text.charAt(at);
    if ("\"'`".includes(character)) at = quotedAt(text, at).end;
    else if ("[{".includes(character)) depth++;
    else if ("]}".includes(character) && --depth === 0) return at + 1;
  }
  return text.length;
}

function bareAt(pattern: RegExp, text: string, start: number): Range {
  let end = endOf(pattern, text, start);
  while (end > start && ",;)}'\\".includes(text.charAt(end - 1))) end--;
  return { start, end };
}

/** The value after a name, if the name is one in this syntax. */
function valueAfter(
  text: string,
  found: RegExpExecArray,
  syntax: Syntax,
  pathEnd: number,
): Range | undefined {
  const [match, name = "", quote, separator] = found;
  const before = text.charAt(found.index - 1);
  const after = found.index + match.length;
  if (syntax === "url" && !quote) {
    if (!separator?.startsWith("=")) return undefined;
    const start = after - separator.length + 1;
    return { start, end: endOf(after < pathEnd ? PATH_VALUE : QUERY_VALUE, text, start) };
  }
  if (separator === ">")
    return before === "<" ? { start: after, end: endOf(ELEMENT_VALUE, text, after) } : undefined;
  // A host and its port, or a file and its line.
  if (separator === ":" && before === "/") return undefined;
  if (separator === "=" && /[?&#]/.test(before)) return bareAt(QUERY_VALUE_IN_TEXT, text, after);

  const start = endOf(SPACE, text, after);
  const first = text.charAt(start);
  if (/["'`]/.test(first)) return quotedAt(text, start);
  const needsQuotes = quote === '"';
  if (/[[{]/.test(first)) return { start, end: endOfBrackets(text, start), needsQuotes };
  if (quote) return { start, end: endOf(JSON_SCALAR, text, start), needsQuotes };
  return bareAt(/(?:authorization|cookie)$/i.test(name) ? REST_OF_LINE : WORD, text, start);
}

function findPairs(text: string, syntax: Syntax, isSecret: NameTest): Range[] {
  const ranges: Range[] = [];
  const pathEnd = syntax === "url" && text.startsWith("/") ? text.search(/[?#]|$/) : 0;
  NAME_AND_SEPARATOR.lastIndex = 0;
  for (let found = NAME_AND_SEPARATOR.exec(text); found; found = NAME_AND_SEPARATOR.exec(text)) {
    const after = NAME_AND_SEPARATOR.lastIndex;
    const isLongParameter =
      found[3] === "=" &&
      (found.index === 0 ? syntax === "url" : /[?&#]/.test(text.charAt(found.index - 1))) &&
      endOf(LONG_PARAMETER, text, after) > after;
    if (!isSecret(percentDecode((found[1] ?? "").slice(-LONGEST_NAME)), isLongParameter)) continue;
    const range = valueAfter(text, found, syntax, pathEnd);
    if (!range) continue;
    ranges.push(range);
    NAME_AND_SEPARATOR.lastIndex = range.end;
  }
  return ranges;
}

function findFields(text: string, isSecret: NameTest): Range[] {
  const ranges: Range[] = [];
  const boundary = `\r\n${/^--[^\r\n]{1,70}/.exec(text)?.[0] ?? "--"}`;
  FIELD.lastIndex = 0;
  for (let found = FIELD.exec(text); found; found = FIELD.exec(text)) {
    if (!isSecret(found[1] ?? "")) continue;
    const start = FIELD.lastIndex;
    const range = found[0].endsWith("=")
      ? quotedAt(text, start)
      : { start, end: text.indexOf(boundary, start) };
    if (range.end < 0) range.end = text.length;
    ranges.push(range);
    FIELD.lastIndex = range.end;
  }
  return ranges;
}

/** Where a value was found before its quotes were unescaped, that reading of its end is the right one. */
function startingOutside(covered: Range[], candidates: Range[], length: number): Range[] {
  const isCovered = new Uint8Array(length);
  for (const { start, end } of covered) isCovered.fill(1, start, end);
  return candidates.filter(({ start }) => !isCovered[start]);
}

/** False for what only stands in for a value: `null`, an SQL placeholder, a logger's own mask. */
export function holdsSecret(value: string): boolean {
  return !NO_SECRET.test(value);
}

export function findNamedValues(text: string, syntax: Syntax, isSecret: NameTest): Range[] {
  if (!/[:=%>]|["'],/.test(text)) return [];
  return findInLayers(text, (layer, inside) => {
    let ranges = findPairs(layer, syntax, isSecret);
    if (layer.includes("name=")) ranges = ranges.concat(findFields(layer, isSecret));
    if (layer.includes("["))
      ranges = ranges.concat(findGroups(layer, LISTED_HEADER, ([, name = ""]) => isSecret(name)));
    if (layer.includes("valid JSON")) ranges = ranges.concat(findGroups(layer, QUOTED_JSON));
    ranges = ranges.filter(({ start, end }) => holdsSecret(layer.slice(start, end)));
    return inside.length === 0 ? ranges : ranges.concat(startingOutside(ranges, inside, layer.length));
  });
}
