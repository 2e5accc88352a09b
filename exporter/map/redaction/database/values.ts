// Finds the values in database errors and statements, as plain text or as a logger has printed their objects.
// It reads from left to right and skips what a rule has read, which keeps the time linear.
import { findInLayers, layersOf } from "../escapes";
import { holdsSecret } from "../named-values";
import { type Range, shifted } from "../ranges";
import { MESSAGE_RULES, OPENER_WORDS, readLoggedStatement } from "./messages";
import { stringAt, valueAt } from "./printed";
import type { Reading } from "./statements";

const SHORTEST = 16;
/** Enough for an error in JSON in a printed object. */
const MAX_DEPTH = 3;

const OPENERS = MESSAGE_RULES.map(({ opener }) => `(${opener})`).join("|");
const ERROR_MARKS = String.raw`Sequelize\w{1,40}Error|validatorKey|QueryFailedError|PrismaClient|Mongo\w{0,20}Error|SQLITE_[A-Z]|sqlState|\broutine"?:`;
const HINT = new RegExp(`${OPENER_WORDS.source}|${ERROR_MARKS}`, "i");
const IS_ABOUT_A_DATABASE = new RegExp(`${OPENERS}|${ERROR_MARKS}`, "i");

/** Such common names count only in a text that is about a database. A list of `fields` only names columns. */
const VALUE_FIELD = String.raw`\b(?:params|parameters|bind|bindings|replacements|values?|fields(?="?: ?\{)|instance|dataValues|keyValue|stringValue|consideredValue|criteria|op|args)"?: ?`;
const STRING = String.raw`(?<=[:[,(]\s{0,40})["'\x60]`;
const NEXT = new RegExp(`${OPENERS}|(?<field>${VALUE_FIELD})|${STRING}`, "gi");
const STATEMENT_FIELD = /\b(?:sql|internalQuery)"?: ?$/;

/** Stack frames, or the error's fields as util.inspect and winston append them. */
const AFTER_MESSAGE = /\n {4,}at |\] \{\s+\w+: | \{"(?:cause|code|errors|stack)":/g;
/** As on a framework's error page, or in a redirect. */
const ESCAPED_FOR_THE_WEB = /&(?:quot|#39|#x27);|%20/;

function indexFrom(pattern: RegExp, text: string, from: number): RegExpExecArray | null {
  pattern.lastIndex = from;
  return pattern.exec(text);
}

function readString(text: string, start: number, depth: number): Reading {
  const string = depth < MAX_DEPTH && stringAt(text, start);
  if (!string) return { ranges: [], end: start + 1 };
  const { content, positions, end } = string;
  const isStatement = STATEMENT_FIELD.test(text.slice(Math.max(0, start - 20), start));
  const inner = isStatement ? readLoggedStatement(content).ranges : findValues(content, depth + 1);
  const outer = (at: number): number => positions[at] ?? end;
  return { ranges: inner.map((range) => ({ start: outer(range.start), end: outer(range.end) })), end };
}

function findValues(text: string, depth: number): Range[] {
  const readings: Range[][] = [];
  let messageEnd = -1;
  let at = 0;
  for (let found = indexFrom(NEXT, text, at); found; found = indexFrom(NEXT, text, at)) {
    const start = found.index + found[0].length;
    const rule = MESSAGE_RULES[found.findIndex((group, index) => index > 0 && group !== undefined) - 1];
    if (rule) {
      if (messageEnd < start) messageEnd = indexFrom(AFTER_MESSAGE, text, start)?.index ?? text.length;
      const { ranges, end } = rule.read(text.slice(start, messageEnd));
      readings.push(shifted(ranges, start));
      at = Math.max(start + end, found.index + 1);
    } else if (found.groups?.field) {
      const value = valueAt(text, start, found[0].includes('"'));
      readings.push([value]);
      at = value.end;
    } else {
      const { ranges, end } = readString(text, found.index, depth);
      readings.push(ranges);
      at = end;
    }
  }
  return readings.flat().filter(({ start, end }) => holdsSecret(text.slice(start, end)));
}

export function findDatabaseValues(text: string): Range[] {
  if (text.length < SHORTEST || !HINT.test(text)) return [];
  if (!layersOf(text).some((layer) => IS_ABOUT_A_DATABASE.test(layer))) return [];
  const ranges = findValues(text, 0);
  return ranges.length === 0 && ESCAPED_FOR_THE_WEB.test(text)
    ? findInLayers(text, (layer, inside) => (inside.length > 0 ? inside : findValues(layer, 0)))
    : ranges;
}
