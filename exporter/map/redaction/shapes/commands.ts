// Passwords among a program's arguments, written as a line or printed as a list.
import type { NameTest } from "../names";
import { findGroups, type Range } from "../ranges";

/** A quote inside a bare word belongs to it, unless it closes the string that the line stands in. */
const BARE = String.raw`[^\s"'\\<-](?:[^\s"'\\]|["'\\](?![\s,}\]"n]|$)){0,500}`;
const VALUE = String.raw`(?:"([^"\n]{1,500})"|'([^'\n]{1,500})'|(${BARE}))`;
const GAP = String.raw`(?: {1,8}|["'],\s{0,40})`;
/** As in "--password is required". */
const NO_PROSE = "(?!(?:is|was|must|or|and|option|flag|requires) )";

const LONG_OPTION = new RegExp(String.raw`(?<![\w-])--([\w-]{2,40})(?=${GAP}${NO_PROSE}${VALUE})`, "dg");
const TAKES_NO_SECRET = /^no-|-(?:stdin|file|path|env)$/;

/** What a short option means depends on the program. */
const SHORT_OPTIONS = [
  ["mysql|mysqldump|mysqladmin|mariadb|mariadb-dump|7z", "-p"],
  ["sshpass|mongo|mongosh|mongodump|mongorestore|(?:docker|podman|az) login", `-p${GAP}?`],
  ["redis-cli|valkey-cli", `-a${GAP}`],
  ["sqlcmd|zip|unzip", `-P${GAP}`],
  ["curl", `(?:-[uU]|--user|--proxy-user)${GAP}?`],
].map(
  ([programs, option]) =>
    new RegExp(String.raw`\b(?:${programs})(?=[ "'])[^|;]{0,300}?[ "']${option}${VALUE}`, "dg"),
);

export const COMMAND_HINT = /[ "']-(?:-\w|[paPuU])|^--\w/;

export function findCommandPasswords(text: string, isSecret: NameTest): Range[] {
  const isSecretOption = ([, name = ""]: RegExpMatchArray): boolean =>
    isSecret(name) && !TAKES_NO_SECRET.test(name);
  return findGroups(text, LONG_OPTION, isSecretOption).concat(
    SHORT_OPTIONS.flatMap((pattern) => findGroups(text, pattern)),
  );
}
