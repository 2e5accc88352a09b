// Splits SQL into tokens, in one pass.
// A string or comment that is never closed runs to the end, so a cut statement gives nothing away.

const PLAIN_STRING = /'(?:[^']+|'')*'?/;
const ESCAPED_STRING = /'(?:[^'\\]+|\\[\s\S]?|'')*'?/;
const ESCAPED_DOUBLE_STRING = /"(?:[^"\\]+|\\[\s\S]?|"")*"?/;
const QUOTED_NAME = /"[^"]*"|`[^`]*`/;
const NUMBER = /(?:\d+\.?|\.\d)(?:\w*e[+-]\d)?\w*|[$?]\d+|(?:true|false)(?![\w$])/;
const WORD = /[a-z_\x80-\uffff][\w$\x80-\uffff]*/;
const LINE_COMMENT = /--[^\r\n]*/;

interface Rules {
  strings: string[];
  lineComment: RegExp;
  nestsComments: boolean;
}

export interface Dialect {
  /** Its groups: a gap, a literal, the start of a block comment, a dollar quote's tag. */
  token: RegExp;
  nestsComments: boolean;
}

function dialect({ strings, lineComment, nestsComments }: Rules): Dialect {
  const parts = [
    `(\\s+|${lineComment.source})`,
    `(${[...strings, NUMBER.source].join("|")})`,
    "(/\\*)",
    "(\\$(?:[a-z_\\x80-\\uffff][\\w\\x80-\\uffff]*)?\\$)",
    QUOTED_NAME.source,
    WORD.source,
    "[\\s\\S]",
  ];
  return { token: new RegExp(parts.join("|"), "iy"), nestsComments };
}

const BACKSLASH_STRING = `(?:[bnx]|_\\w+)?${ESCAPED_STRING.source}`;

const STANDARD = dialect({
  strings: [
    `e${ESCAPED_STRING.source}`,
    // Oracle's q'[…]'.
    String.raw`n?q'(?:[[({<][\s\S]*?(?:[\])}>]'|$)|[^\s'][\s\S]*?(?:[^\w\s]'|$))`,
    `(?:[bnx]|u&)?${PLAIN_STRING.source}`,
  ],
  lineComment: LINE_COMMENT,
  nestsComments: true,
});

const MYSQL = dialect({
  strings: [BACKSLASH_STRING, ESCAPED_DOUBLE_STRING.source],
  lineComment: /(?:#|--(?=\s|$))[^\n]*/,
  nestsComments: false,
});

/** In a language we do not know, whatever is quoted may be a value. */
const UNKNOWN = dialect({
  strings: [BACKSLASH_STRING, ESCAPED_DOUBLE_STRING.source],
  lineComment: LINE_COMMENT,
  nestsComments: false,
});

export function dialectOf(system: string): Dialect {
  if (/mysql|mariadb|tidb/.test(system)) return MYSQL;
  return /sql|postgres|cockroach|redshift|oracle|db2|hana|duckdb|trino/.test(system) ? STANDARD : UNKNOWN;
}

function endOfComment(sql: string, from: number, nests: boolean): number {
  const marks = nests ? /\/\*|\*\//g : /\*\//g;
  marks.lastIndex = from;
  for (let depth = 1; depth > 0; ) {
    const mark = marks.exec(sql);
    if (!mark) return sql.length;
    depth += mark[0] === "/*" ? 1 : -1;
  }
  return marks.lastIndex;
}

/** A gap is white space or a comment. Giving false ends the scan. */
type TokenVisitor = (kind: "gap" | "literal" | "other", start: number, end: number) => boolean;

export function scanSql(sql: string, { token, nestsComments }: Dialect, visit: TokenVisitor): void {
  token.lastIndex = 0;
  for (let match = token.exec(sql); match; match = token.exec(sql)) {
    const [, gap, literal, comment, dollarTag] = match;
    if (comment) token.lastIndex = endOfComment(sql, token.lastIndex, nestsComments);
    if (dollarTag) {
      const end = sql.indexOf(dollarTag, token.lastIndex);
      token.lastIndex = end < 0 ? sql.length : end + dollarTag.length;
    }
    const kind = gap || comment ? "gap" : literal || dollarTag ? "literal" : "other";
    if (!visit(kind, match.index, token.lastIndex)) return;
  }
}

/** A literal comes out as "?", and comments and white space as " ". */
export function sqlTokens(sql: string, dialect: Dialect): string[] {
  const tokens: string[] = [];
  scanSql(sql, dialect, (kind, start, end) => {
    if (kind !== "gap") tokens.push(kind === "literal" ? "?" : sql.slice(start, end));
    else if (tokens.at(-1) !== " ") tokens.push(" ");
    return true;
  });
  return tokens;
}
