// A last line without a line break may be whole, or cut within its last field: "200 51" of "200 5120".
// It is imported, so the cut and the whole line have to be recognised as one request, whichever came first.
import { hash } from "node:crypto";
import { ChunkBuilder } from "../../../schema/encoding/chunk";
import type { RowKey } from "../../../schema/encoding/encoded-rows";
import { correctRows } from "../../../schema/store/correct";
import { findKnown, importRows, type KnownLine } from "../../../schema/store/imported-lines";
import { insertRows } from "../../../schema/store/insert";
import type { Store } from "../../../schema/store/store";
import { between } from "../../../schema/store/stored-rows";
import type { RequestRow, Rows } from "../../../schema/tables";
import type { LineIds } from "./line-ids";

export interface MappedLine extends RowKey {
  text: string;
  isEnded: boolean;
  row: RequestRow;
  details: Omit<Rows, "request">;
}

const MAX_FIELD_LENGTH = 40;

function lastField(text: string): string {
  return text.endsWith("}") ? "" : (/\s([^\s"]+)$/.exec(text.slice(-MAX_FIELD_LENGTH))?.[1] ?? "");
}

/** The keys that other versions of the line would have, beyond the lines that this log accounts for. */
function keysOf({ timestamp, text }: MappedLine, lastFields: string[], ids: LineIds): RowKey[] {
  const stem = text.slice(0, text.length - lastField(text).length);
  return lastFields.map((field) => ({ timestamp, nonce: ids.peek(stem + field, timestamp) }));
}

/** The row of `import_rows` which says that a line was imported without its line break. */
function markOf({ timestamp, nonce }: RowKey): RowKey {
  return { timestamp, nonce: hash("sha1", `${nonce} may be cut`).slice(0, nonce.length) };
}

async function markAsOpen(store: Store, line: MappedLine): Promise<void> {
  const mark = markOf(line);
  const chunk = new ChunkBuilder(importRows);
  chunk.append({ ...mark, service: line.row.service });
  await insertRows(store, [chunk.build()], mark.nonce);
}

/** Finishes the stored row if the line was imported when it was cut. Gives the lines that were. */
async function completeCutRows(store: Store, lines: MappedLine[], ids: LineIds): Promise<MappedLine[]> {
  const candidates = lines.flatMap((line) => {
    const field = lastField(line.text);
    const starts = [...field.slice(1)].map((_, at) => field.slice(0, at + 1));
    return keysOf(line, starts, ids).map((key) => ({ ...key, line }));
  });
  const known = await findKnown(store, [...candidates, ...candidates.map(markOf)]);
  const found = candidates.filter((key) => known.has(key.nonce) && known.has(markOf(key).nonce));
  for (const { line, ...key } of found) {
    const { response_bytes, duration_us, timing, duration_tags } = line.row;
    const whole = {
      response_bytes: String(response_bytes),
      duration_us: String(duration_us),
      timing,
      duration_tags,
    };
    // More digits make a larger number, so a copy that is cut shorter changes nothing.
    await correctRows(store, [key], (row) =>
      response_bytes > Number(row.response_bytes) || duration_us > Number(row.duration_us)
        ? whole
        : undefined,
    );
  }
  return found.map(({ line }) => line);
}

async function isStoredWhole(store: Store, line: MappedLine, ids: LineIds): Promise<boolean> {
  const field = lastField(line.text);
  const longer = await store.select<{ value: string }>(
    `SELECT DISTINCT arrayJoin([toString(response_bytes), toString(duration_us), toString(intDiv(duration_us, 1000))]) AS value
    FROM request_rows WHERE ${between(line.timestamp, line.timestamp)} AND startsWith(value, {field:String}) AND value != {field:String}`,
    { field },
  );
  const fields = longer.map(({ value }) => value);
  return (await findKnown(store, keysOf(line, fields, ids))).size > 0;
}

/** Those of the unknown lines that are another version of a known one. Call it within `exclusively`. */
export async function findOtherVersions(
  store: Store,
  lines: MappedLine[],
  known: ReadonlyMap<string, KnownLine>,
  ids: LineIds,
): Promise<Set<MappedLine>> {
  const isNew = (line: MappedLine | undefined): line is MappedLine =>
    line !== undefined && !known.has(line.nonce);
  // The line that was cut is where the known part of a log ends.
  const firstNew = lines.filter((line, at) => isNew(line) && !isNew(lines[at - 1]));
  const versions = new Set(await completeCutRows(store, firstNew, ids));
  const last = lines.at(-1);
  if (isNew(last) && !last.isEnded && lastField(last.text) !== "") {
    if (await isStoredWhole(store, last, ids)) versions.add(last);
    else await markAsOpen(store, last);
  }
  return versions;
}
