// The literals of a statement that stands in a longer text, in a dialect that nobody has named.
import { type Dialect, dialectOf, scanSql } from "../../sql-tokens";
import type { Range } from "../ranges";

export interface Reading {
  ranges: Range[];
  /** Where the search goes on. */
  end: number;
}

const NAME = String.raw`[\w."\x60[\]]{1,130}`;
/** More than a verb, which a sentence may have too. */
export const STATEMENT_START = String.raw`\b(?:${[
  String.raw`(?:insert|replace|merge)(?: ignore| or \w{1,8})?\s{1,40}into\s{1,40}${NAME}\s{0,40}(?:\(|(?:values?|set|select|using|as)\b)`,
  String.raw`update\s{1,40}${NAME}(?: as)?(?: ${NAME})?\s{1,40}set\s{1,40}${NAME} ?=`,
  String.raw`delete\s{1,40}from\s{1,40}${NAME}(?: as)?(?: ${NAME})?\s{1,40}(?:where|using)\b`,
  String.raw`select\s{1,40}(?:distinct )?(?:\*|\w{1,40}\(|[\w."\x60]{1,130}(?:,\s{0,40}[\w"\x60]| as ["\x60]|\s{1,40}from\s{1,40}${NAME}(?: as)?(?: ${NAME})?\s{1,40}(?:where|join|left|inner|limit|order)\b))`,
  String.raw`(?<=^|: |["'\x60])(?:select ['(]|call ${NAME}\(|with ${NAME} as \(|(?:create|alter) (?:user|role) ${NAME} (?:with|password|identified))`,
].join("|")})`;

const FIRST_QUOTE = /\b(?:select|from|into|update|join)\s+"|['`]/i;
/** After another word, a number belongs to the sentence around the statement, as in "took 12 ms". */
const BEFORE_NUMBER =
  /^(?:select|and|or|not|between|when|then|else|limit|offset|like|interval|default|where|is|in|values?)$|[^a-z:]$/i;
const PLACEHOLDER = /^[$?]\d+$/;
/** Knex puts the server's message after " - ". In a subtraction, an operator or a keyword follows the first word. */
const SERVER_MESSAGE =
  /- (?!(?:interval|date|time|timestamp|case) )[a-z_/]{2,40}(?:: | (?!(?:where|from|and|or|as|then|else|end|when|order|group|limit|is|in|not|between|like|returning|on|desc|asc|having|union|join|left|inner|for)\b)[a-z"'`])/iy;
/** Sequelize can log the bound values after the statement. */
const BOUND_VALUES = /; (?=["{[\d])/y;

function startsAt(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

/** The way it quotes names tells. */
function guessDialect(sql: string): Dialect | undefined {
  const quote = FIRST_QUOTE.exec(sql.slice(0, 1000))?.[0].at(-1);
  return quote === "`" ? dialectOf("mysql") : quote === '"' ? dialectOf("postgresql") : undefined;
}

export function readStatement(sql: string): Reading {
  const dialect = guessDialect(sql);
  const reading: Reading = { ranges: [], end: sql.length };
  const mask = (start: number, end: number): void => void reading.ranges.push({ start, end });
  let previous = "";
  scanSql(sql, dialect ?? dialectOf(""), (kind, start, end) => {
    const token = sql.slice(start, end);
    if (kind === "gap") {
      if (/^\S/.test(token)) mask(start, end);
      return true;
    }
    if (token === "-" && startsAt(SERVER_MESSAGE, sql, start)) {
      reading.end = start;
      return false;
    }
    const quoteAt = kind === "literal" && !token.startsWith("$") ? token.search(/['"]/) : -1;
    // Without the dialect, there is no telling whether \' ends a string.
    const isEndless = quoteAt >= 0 && !dialect && token.includes("\\'");
    if (isEndless || startsAt(BOUND_VALUES, sql, start)) {
      mask(start + (isEndless ? quoteAt + 1 : 2), sql.length);
      return false;
    }
    if (quoteAt >= 0) mask(start + quoteAt + 1, token.endsWith(token.charAt(quoteAt)) ? end - 1 : end);
    else if (kind === "literal" && !PLACEHOLDER.test(token)) {
      if (token.startsWith("$") || BEFORE_NUMBER.test(previous)) mask(start, end);
    }
    previous = token;
    return true;
  });
  return reading;
}
