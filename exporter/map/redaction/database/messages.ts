// Where databases and their libraries put values into a message.
import { findGroups } from "../ranges";
import { type Reading, readStatement, STATEMENT_START } from "./statements";

export interface MessageRule {
  /** The text before the values, as a pattern without groups of its own. Case is ignored. */
  opener: string;
  /** Gets the rest of the message. */
  read(rest: string): Reading;
}

/** Servers do not escape the value, so only the words after it tell where it ends. Without them, all goes. */
function upTo(closer: RegExp, ...openers: string[]): MessageRule {
  return {
    opener: openers.join("|"),
    read(rest) {
      const closed = closer.exec(rest);
      const end = closed?.index ?? rest.length;
      return { ranges: [{ start: 0, end }], end: end + (closed?.[0].length ?? 0) };
    },
  };
}

/** Reads a statement, and after `separator` the list of its values. */
function statementAndValues(separator: RegExp): MessageRule["read"] {
  return (rest) => {
    const { index = rest.length, 0: label = "" } = separator.exec(rest) ?? {};
    const params = { start: index + label.length, end: rest.length };
    return { ranges: [...readStatement(rest.slice(0, index)).ranges, params], end: rest.length };
  };
}

/** The `mariadb` package puts this into its errors, both in the message and as their `sql`. */
export const readLoggedStatement = statementAndValues(/ - parameters:/);

/** A quoted key is matched too, so that its closing quote opens nothing. */
const SCALARS = /"\w*":|"((?:[^"\\\n]|\\.)*)"?|'((?:[^'\\\n]|\\.)*)'?|(?<=[:[,(] ?|\n {6,40})(-?\d[\w.]*)/dg;

/** An object keeps its keys, up to the sentence that says what is wrong with it. */
function readObject(rest: string): Reading {
  const end = rest.search(/\n {0,40}[A-Z][a-z]+ [\w`]|$/);
  return { ranges: findGroups(rest.slice(0, end), SCALARS, ([match]) => !match.endsWith('":')), end };
}

/** A keyword or a bracket near a mistake is no value. */
const NOT_SYNTAX = String.raw`(?!(?:[a-z_]{1,30}|[^\w'"]{1,2}|\$\d{1,5})"(?!\w))`;

/** Each opener below has one of these. They are found several times as fast, and no escaping changes them. */
export const OPENER_WORDS =
  /select|into|update|delete|call|with|create|alter|execut|query|invocation|entity|key|failing|valid|literal|range|near|syntax|copy|found|zone|line|portal|entry|value|token|sql/i;

export const MESSAGE_RULES: MessageRule[] = [
  // PostgreSQL
  upTo(
    /\) (?:already exists|is not present|is still referenced|is duplicated|conflicts with)|\)\.?$/,
    String.raw`\bkey \([^=\n]{1,300}\)=\(`,
  ),
  upTo(/\)\.?$/, String.raw`failing row contains \(`),
  upTo(
    /"(?=[^"…]*$)/,
    String.raw`(?:invalid input (?:syntax|value) for [^:\n]{1,100}|malformed \w{1,12} literal|(?:value|displacement|timestamp|date) out of range|in tsquery|in tsvector): "`,
    `at or near "${NOT_SYNTAX}`,
    String.raw`\bCOPY \w{1,63}, line \d{1,12}(?:, column \w{1,63})?: "`,
    String.raw`^Expected [^\n]{1,40}, but found "`,
  ),
  upTo(
    /" (?:is out of range|is invalid|for "|not recognized)/,
    '"(?=[^"]{1,400}" is out of range for type)',
    '^Token "(?=[^"]{1,400}" is invalid)',
    'invalid value "(?=[^"]{1,400}" for ")',
    'time zone "(?=[^"]{1,400}" not recognized)',
  ),
  upTo(
    /$/,
    String.raw`JSON data, line \d{1,9}: `,
    String.raw`portal (?:"\w{1,63}" )?(?:with parameters: |parameter \$\d{1,5} = )`,
  ),
  // MySQL and MariaDB
  upTo(/' for key /, "Duplicate entry '"),
  upTo(/' at line \d/, "syntax to use near '"),
  upTo(
    /' for (?:column|function) |'$/,
    String.raw`\bincorrect \w{1,12} value: '`,
    "value is out of range in '",
    String.raw`Invalid utf8\w{0,3} character string: '`,
  ),
  { opener: String.raw`\nsql: `, read: readLoggedStatement },
  // SQLite
  upTo(/": syntax error|"$/, 'unrecognized token: "', `\\bnear "${NOT_SYNTAX}(?=[^]{1,400}?": syntax error)`),
  // SQL Server
  upTo(/\)\.?$/, String.raw`duplicate key value is \(`),
  upTo(/' to data type|'\.?$/, "Truncated value: '", String.raw`when converting the \w{1,12} value '`),
  // MongoDB and Mongoose
  upTo(/ ?\}$/, String.raw`dup key: \{ ?[\w.]{0,100}: `),
  upTo(/ \(type \w+\) (?:at path|for model)| at path "/, String.raw`Cast to \S{1,40} failed for value `),
  // Prisma and TypeORM
  upTo(
    / on prisma\.|` for |' into /,
    "Got invalid value ",
    "The provided value `",
    "Unable to fit integer value '",
  ),
  {
    opener: String.raw`\(\)\x60 invocation(?::| in\n[^\n]{1,500})|any entity of type "[^"]{1,100}" matching:`,
    read: readObject,
  },
  // Drizzle, and statements in any library's errors and logs
  {
    opener: String.raw`Failed query: (?=[^]{0,2000}?\n {0,40}params: |${STATEMENT_START})`,
    read: statementAndValues(/\n {0,40}params: /),
  },
  { opener: String.raw`\bExecut(?:ing|ed) \([\w-]{7,36}\): |(?=${STATEMENT_START})`, read: readStatement },
];
