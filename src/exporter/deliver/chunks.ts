// Takes encoded chunks apart and puts them together, without decoding their rows.
import type { Chunk } from "../../schema/row-binary";
import { ROW_LAYOUT } from "../../schema/tables";

export interface RowKey {
  timestamp: number;
  nonce: string;
}

export function rowsOf({ bytes, offsets }: Chunk): Buffer[] {
  return offsets.map((offset, index) => bytes.subarray(offset, offsets[index + 1]));
}

export function chunkOf({ table, columns }: Pick<Chunk, "table" | "columns">, rows: Buffer[]): Chunk {
  let end = 0;
  const offsets = rows.map(({ length }) => {
    end += length;
    return end - length;
  });
  return { table, columns, bytes: Buffer.concat(rows, end), offsets };
}

/** One chunk for each table, or more where versions with different columns wrote them. */
export function mergeChunks(chunks: Chunk[]): Chunk[] {
  const byShape = new Map<string, Chunk[]>();
  for (const chunk of chunks) {
    const shape = `${chunk.table} ${chunk.columns}`;
    byShape.set(shape, [...(byShape.get(shape) ?? []), chunk]);
  }
  return [...byShape.values()].map((same) => {
    let start = 0;
    const offsets = same.flatMap((chunk) => {
      const shift = start;
      start += chunk.bytes.length;
      return chunk.offsets.map((offset) => offset + shift);
    });
    return { ...(same[0] as Chunk), bytes: Buffer.concat(same.map(({ bytes }) => bytes)), offsets };
  });
}

export function keyOfRow(row: Buffer): RowKey {
  return {
    timestamp: row.readUIntLE(ROW_LAYOUT.timestamp, 6),
    nonce: row.readBigUInt64LE(ROW_LAYOUT.nonce).toString(16).padStart(16, "0"),
  };
}
