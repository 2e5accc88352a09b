import { type Format, printable, printRows } from "../output";
import type { Finding } from "./finding";

/** Not a table, which would cut the lines that are there to be copied. */
function asText(findings: Finding[]): string {
  const hasManyServices = new Set(findings.flatMap(({ service }) => service ?? [])).size > 1;
  const titleOf = ({ name, version, service }: Finding): string =>
    [hasManyServices && service && `${service}:`, name, version].filter(Boolean).join(" ");
  const lines = findings.flatMap((finding) => {
    const { area, status, detail, fix } = finding;
    const line = `${fix ? "!" : " "} ${area.padEnd(10)} ${status.padEnd(13)} ${titleOf(finding)}`;
    return [detail ? `${line}: ${detail}` : line, ...(fix ? [`      Fix: ${fix}`] : [])];
  });
  const count = findings.filter(({ fix }) => fix).length;
  const summary = count === 1 ? "1 thing needs doing." : `${count} things need doing.`;
  return `${[...lines, "", count > 0 ? summary : "Nothing needs doing."].map(printable).join("\n")}\n`;
}

export function printFindings(findings: Finding[], format: Format): void {
  const rows = findings.map(({ area, service = "", name, version = "", status, detail = "", fix = "" }) => ({
    ...{ area, service, name, version },
    ...{ status, detail, fix },
  }));
  if (format === "table") process.stdout.write(asText(findings));
  else printRows(rows, format);
}
