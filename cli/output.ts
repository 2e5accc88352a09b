// Data goes to stdout, everything else to stderr. Recorded text never reaches a terminal as control codes.
import { Option } from "commander";
import { cellText, toCsv } from "../queries/csv";
import type { QueryResult, Row } from "../queries/reader";

export type Format = "table" | "json" | "csv";

const MAX_CELL_WIDTH = 120;
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const WIDE = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}]/gu;

export function formatOption(): Option {
  return new Option("--format <format>", "how to print the rows")
    .choices(["table", "json", "csv"])
    .default("table");
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function printable(text: string): string {
  return text.replaceAll("\n", "\\n").replace(UNPRINTABLE, escaped);
}

/** A line for the person, on stderr. */
export function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

function width(text: string): number {
  return [...text.replace(/\p{M}/gu, "")].length + (text.match(WIDE)?.length ?? 0);
}

function tableCell(value: unknown): string {
  const isLongFraction = typeof value === "number" && !Number.isInteger(value) && Math.abs(value) >= 0.0001;
  const characters = [...printable(cellText(isLongFraction ? Number(value.toFixed(4)) : value))];
  return characters.length > MAX_CELL_WIDTH
    ? `${characters.slice(0, MAX_CELL_WIDTH - 1).join("")}…`
    : characters.join("");
}

function toTable({ columns, rows }: QueryResult): string {
  const padded = columns.map(({ name }) => {
    const cells = [printable(name), ...rows.map((row) => tableCell(row[name]))];
    const widest = cells.reduce((most, cell) => Math.max(most, width(cell)), 0);
    const isNumeric = rows.some((row) => typeof row[name] === "number");
    const [header = "", ...body] = cells.map((cell) => {
      const gap = " ".repeat(widest - width(cell));
      return isNumeric ? gap + cell : cell + gap;
    });
    return [header, "─".repeat(widest), ...body];
  });
  const line = (at: number): string =>
    `${padded
      .map((cells) => cells[at])
      .join("  ")
      .trimEnd()}\n`;
  return Array.from({ length: rows.length + 2 }, (_, at) => line(at)).join("");
}

function toJson({ rows }: QueryResult): string {
  const lines = rows.map((row) => `\n  ${JSON.stringify(row).replace(UNPRINTABLE, escaped)}`);
  return `[${lines.join(",")}${rows.length > 0 ? "\n" : ""}]\n`;
}

function toTerminalCsv(result: QueryResult): string {
  const csv = toCsv(result);
  return process.stdout.isTTY ? csv.split("\n").map(printable).join("\n") : csv;
}

export function printResult(result: QueryResult, format: Format): void {
  if (format === "table" && result.rows.length === 0) say("No rows.");
  else process.stdout.write({ table: toTable, json: toJson, csv: toTerminalCsv }[format](result));
}

/** For rows that are made here rather than by a query. */
export function printRows(rows: Row[], format: Format): void {
  printResult({ columns: Object.keys(rows[0] ?? {}).map((name) => ({ name, type: "" })), rows }, format);
}
