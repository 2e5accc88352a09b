// Turns encoded rows into one block of ClickHouse's Native format, which is by column. ClickHouse takes it in
// less than half the time of RowBinary, where it looks up each low-cardinality value on its own.
import type { ByteWriter } from "./byte-writer";
import { type Chunk, ChunkReader } from "./chunk";
import { Dictionary, type Encoding } from "./codecs";

export interface NativeBlock {
  bytes: Buffer;
  rowCount: number;
  /** Where each column's values start in `bytes`. */
  columnStarts: Map<string, number>;
}

interface NativeColumn {
  /** ClickHouse converts it to the table's type: a UInt8 to a Bool or an Enum8, for one. */
  type: string;
  /** The most that a value grows by on the way, so that the block is allocated once. */
  growth: number;
  write(out: ByteWriter, readers: ChunkReader[], column: number): void;
}

const DICTIONARY_VERSION = 1;
const BRINGS_OWN_DICTIONARY = 0x600;
const HEADER_BYTES_PER_COLUMN = 128;

function eightBytes(type: string): NativeColumn {
  const write = (out: ByteWriter, readers: ChunkReader[]): void => {
    for (const reader of readers) for (let row = 0; row < reader.rowCount; row++) reader.copy(row, 8, out);
  };
  return { type, growth: 0, write };
}

function unsigned(width: number): NativeColumn {
  const write = (out: ByteWriter, readers: ChunkReader[]): void => {
    for (const reader of readers)
      for (let row = 0; row < reader.rowCount; row++) out.integer(reader.varint(row), width);
  };
  return { type: `UInt${width * 8}`, growth: width - 1, write };
}

function copyText(out: ByteWriter, reader: ChunkReader, row: number): void {
  const length = reader.varint(row);
  out.varint(length);
  if (length > 0) reader.copy(row, length, out);
}

function writeTexts(out: ByteWriter, readers: ChunkReader[]): void {
  for (const reader of readers) for (let row = 0; row < reader.rowCount; row++) copyText(out, reader, row);
}

/** Running totals of the rows' counts, then all texts. A map has two runs of them: its keys and its values. */
function countedTexts(type: string, runs: number): NativeColumn {
  const write = (out: ByteWriter, readers: ChunkReader[]): void => {
    const filled: { reader: ChunkReader; row: number; count: number }[] = [];
    let total = 0;
    for (const reader of readers) {
      for (let row = 0; row < reader.rowCount; row++) {
        const count = reader.varint(row);
        if (count > 0) filled.push({ reader, row, count });
        total += count;
        out.integer(total, 8);
      }
    }
    for (let run = 0; run < runs; run++)
      for (const { reader, row, count } of filled) for (let n = 0; n < count; n++) copyText(out, reader, row);
  };
  return { type, growth: 7, write };
}

/** The chunks' dictionaries become one, and each row's position is translated. */
function writeLowCardinality(out: ByteWriter, readers: ChunkReader[], column: number): void {
  const joint = new Dictionary();
  const translated = readers.map((reader) => ({
    reader,
    positions: (reader.columns[column]?.[2] ?? []).map((text) => joint.positionOf(text)),
  }));
  const { texts } = joint;
  const widthCode = texts.length < 2 ** 8 ? 0 : texts.length < 2 ** 16 ? 1 : 2;
  out.integer(DICTIONARY_VERSION, 8);
  out.integer(BRINGS_OWN_DICTIONARY | widthCode, 8);
  out.integer(texts.length, 8);
  for (const text of texts) out.string(text);
  out.integer(countRows(readers), 8);
  for (const { reader, positions } of translated)
    for (let row = 0; row < reader.rowCount; row++)
      out.integer(positions[reader.varint(row)] as number, 1 << widthCode);
}

const NATIVE_COLUMNS: Record<Encoding, NativeColumn> = {
  time: eightBytes("DateTime64(3, 'UTC')"),
  id: eightBytes("UInt64"),
  u8: unsigned(1),
  u16: unsigned(2),
  u32: unsigned(4),
  u64: unsigned(8),
  text: { type: "String", growth: 0, write: writeTexts },
  dict: { type: "LowCardinality(String)", growth: 0, write: writeLowCardinality },
  list: countedTexts("Array(String)", 1),
  map: countedTexts("Map(String, String)", 2),
};

function countRows(readers: ChunkReader[]): number {
  return readers.reduce((sum, { rowCount }) => sum + rowCount, 0);
}

function likelySize(chunks: Chunk[]): number {
  let size = HEADER_BYTES_PER_COLUMN * (chunks[0]?.columns.length ?? 0);
  for (const { columns, starts, ends } of chunks) {
    size += (ends.at(-1) ?? 0) - (starts[0] ?? 0);
    for (const [, encoding, texts = []] of columns) {
      size += NATIVE_COLUMNS[encoding].growth * starts.length;
      for (const text of texts) size += text.length + 1;
    }
  }
  return size;
}

/** The chunks must have the same columns. The block is written to `out`, which must be empty. */
export function nativeBlock(chunks: Chunk[], out: ByteWriter): NativeBlock {
  const columns = chunks[0]?.columns ?? [];
  const readers = chunks.map((chunk) => new ChunkReader(chunk));
  const rowCount = countRows(readers);
  const columnStarts = new Map<string, number>();
  out.reserve(likelySize(chunks));
  out.varint(columns.length);
  out.varint(rowCount);
  for (const [column, [name, encoding]] of columns.entries()) {
    const { type, write } = NATIVE_COLUMNS[encoding];
    out.string(name);
    out.string(type);
    columnStarts.set(name, out.length);
    write(out, readers, column);
  }
  return { bytes: out.bytes, rowCount, columnStarts };
}
