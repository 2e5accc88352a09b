import { LIMITS } from "../../../map/limits";
import { type Dialect, sqlTokens } from "../../../map/sql-tokens";
import { CUT_MARK, cut } from "../../../runtime/text";

/** The characters of a statement that are read. */
export const STATEMENT_LIMIT = 65_536;

const LIST_KEYWORD = /^(?:in|values|array)$/i;
const SUBQUERY = /^(?:select|with|table|values)$/i;
const BEFORE_VALUE = /^(?:[-+*/%=<>(,[]|select|and|or|between|when|then|else|limit|offset)$/i;

/** The statement without its literals and comments, and with each list collapsed to "(...)". */
export function fingerprintSql(statement: string, dialect: Dialect): string {
  const tokens = sqlTokens(statement.slice(0, STATEMENT_LIMIT), dialect);
  const kept: string[] = [];
  let previous = "";
  for (let at = 0; at < tokens.length; at++) {
    let token = tokens[at] as string;
    if (token === "-" && tokens[at + 1] === "?" && BEFORE_VALUE.test(previous)) continue;
    const listEnd = LIST_KEYWORD.test(token) ? endOfLists(tokens, at, previous) : undefined;
    if (listEnd !== undefined) {
      token += tokens[next(tokens, at)] === "[" ? "[...]" : " (...)";
      at = listEnd;
    }
    kept.push(token);
    if (token !== " ") previous = token;
  }
  while (kept.at(-1) === " " || kept.at(-1) === ";") kept.pop();
  const mark = statement.length > STATEMENT_LIMIT ? CUT_MARK : "";
  return cut(kept.join("").trimStart() + mark, LIMITS.target);
}

function next(tokens: string[], at: number): number {
  return tokens[at + 1] === " " ? at + 2 : at + 1;
}

/** Where the list after a keyword ends, or the last row after VALUES. Undefined if it starts no list. */
function endOfLists(tokens: string[], keywordAt: number, previous: string): number | undefined {
  const isRows = tokens[keywordAt]?.toLowerCase() === "values";
  const start = next(tokens, keywordAt);
  // After an operator, VALUES is MySQL's function of that name.
  if ((tokens[start] !== "(" && tokens[start] !== "[") || (isRows && /^[-+*/=,]$/.test(previous))) return;
  let first = start;
  while (tokens[first] === "(") first = next(tokens, first);
  if (SUBQUERY.test(tokens[first] ?? "")) return;
  let end = closing(tokens, start);
  while (isRows && tokens[next(tokens, end)] === ",") {
    const row = next(tokens, next(tokens, end));
    if (row < tokens.length && tokens[row] !== "(") break;
    end = closing(tokens, row);
  }
  return end;
}

function closing(tokens: string[], start: number): number {
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    if (tokens[at] === "(" || tokens[at] === "[") depth++;
    else if ((tokens[at] === ")" || tokens[at] === "]") && --depth === 0) return at;
  }
  return tokens.length;
}
