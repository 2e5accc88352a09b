// Takes encoded chunks apart and puts them together, without decoding their rows.
import type { Chunk } from "./chunk";

/** Where the key stands in every encoded row. */
export const KEY_LAYOUT = { timestamp: 0, nonce: 8, end: 16 } as const;

export interface RowKey {
  timestamp: number;
  nonce: string;
}

export interface EncodedRow {
  chunk: Chunk;
  start: number;
  end: number;
}

export function rowsOf(chunks: Chunk[]): EncodedRow[] {
  return chunks.flatMap((chunk) =>
    chunk.starts.map((start, row) => ({ chunk, start, end: chunk.ends[row] as number })),
  );
}

export function chunksOf(rows: EncodedRow[]): Chunk[] {
  const parts = new Map<Chunk, Chunk>();
  for (const { chunk, start, end } of rows) {
    const part = parts.get(chunk) ?? { ...chunk, starts: [], ends: [] };
    parts.set(chunk, part);
    part.starts.push(start);
    part.ends.push(end);
  }
  return [...parts.values()];
}

/** One group for each table, or more where versions with different columns wrote them. */
export function groupByTable(chunks: Chunk[]): Chunk[][] {
  const byShape = new Map<string, Chunk[]>();
  for (const chunk of chunks) {
    const shape = `${chunk.table} ${chunk.columns.map(([name, encoding]) => `${name} ${encoding}`)}`;
    byShape.set(shape, [...(byShape.get(shape) ?? []), chunk]);
  }
  return [...byShape.values()];
}

export function keyOfRow({ chunk: { bytes }, start }: EncodedRow): RowKey {
  return {
    timestamp: bytes.readUIntLE(start + KEY_LAYOUT.timestamp, 6),
    nonce: bytes
      .readBigUInt64LE(start + KEY_LAYOUT.nonce)
      .toString(16)
      .padStart(16, "0"),
  };
}
