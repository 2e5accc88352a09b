import type { QueryResult } from "./reader";

export function cellText(value: unknown): string {
  if (value === null || value === undefined) return "";
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

function csvCell(value: unknown): string {
  // A spreadsheet runs text that starts like a formula, even in quotes; an apostrophe keeps it text.
  const isFormula = typeof value === "string" && /^(?:[\t\r]|\s*[=+\-@])/.test(value);
  const text = `${isFormula ? "'" : ""}${cellText(value)}`;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function toCsv({ columns, rows }: QueryResult): string {
  const names = columns.map(({ name }) => name);
  const lines = [names, ...rows.map((row) => names.map((name) => row[name]))];
  return lines.map((cells) => `${cells.map(csvCell).join(",")}\n`).join("");
}
