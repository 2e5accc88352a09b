import { ByteWriter } from "./byte-writer";
import { type ColumnCodec, Dictionary, type Encoding, lowCardinality, type Table } from "./codecs";

export type Column = [name: string, encoding: Encoding, dictionary?: string[]];

/** Encoded rows of one table. */
export interface Chunk {
  table: string;
  columns: Column[];
  bytes: Buffer;
  /** Where each row starts and ends in `bytes`, which may hold other things between them. */
  starts: number[];
  ends: number[];
}

interface ColumnWriter {
  name: string;
  codec: ColumnCodec<unknown>;
  dictionary: Dictionary;
}

/** Collects the rows of one table. */
export class ChunkBuilder<Row> {
  readonly #table: string;
  readonly #writers: ColumnWriter[];
  readonly #out = new ByteWriter();
  #ends: number[] = [];
  #dictionaryBytes = 0;

  constructor({ name, codecs }: Table<Row>) {
    this.#table = name;
    const onGrowth = (bytes: number): void => {
      this.#dictionaryBytes += bytes;
    };
    this.#writers = Object.entries(codecs as Record<string, ColumnCodec<unknown>>).map(([name, codec]) => ({
      name,
      codec,
      dictionary: new Dictionary(onGrowth),
    }));
  }

  get rowCount(): number {
    return this.#ends.length;
  }

  get byteLength(): number {
    return this.#out.length + this.#dictionaryBytes;
  }

  /** A row that cannot be encoded throws and adds no row. */
  append(row: Row): void {
    const start = this.#out.length;
    try {
      this.#write(row as Record<string, unknown>);
    } catch (error) {
      this.#out.length = start;
      throw error;
    }
    this.#ends.push(this.#out.length);
  }

  /** Keeps the memory for the next rows, so a chunk that was built before is no longer valid. */
  clear(): void {
    this.#out.length = 0;
    this.#ends = [];
    this.#dictionaryBytes = 0;
    for (const { dictionary } of this.#writers) dictionary.clear();
  }

  build(): Chunk {
    return {
      table: this.#table,
      columns: this.#writers.map(({ name, codec: { encoding }, dictionary }) =>
        encoding === "dict" ? [name, encoding, dictionary.texts] : [name, encoding],
      ),
      bytes: this.#out.bytes,
      starts: [0].concat(this.#ends).slice(0, -1),
      ends: this.#ends,
    };
  }

  #write(row: Record<string, unknown>): void {
    const out = this.#out;
    let at = 0;
    // V8 reads the properties that `for…in` yields by position, several times as fast as by name.
    for (const name in row) {
      const writer = this.#writers[at];
      if (name !== writer?.name) break;
      // The commonest values are written here, where V8 can inline it.
      if (writer.codec === lowCardinality) out.varint(writer.dictionary.positionOf(row[name] as string));
      else writer.codec.write(out, row[name], writer.dictionary);
      at++;
    }
    if (at === this.#writers.length) return;
    // Only for a row whose keys are in another order.
    for (const { name, codec, dictionary } of this.#writers.slice(at))
      codec.write(out, row[name], dictionary);
  }
}

/** Reads all rows of a chunk side by side: each call moves one row's position on by one value. */
export class ChunkReader {
  readonly rowCount: number;
  readonly columns: Column[];
  readonly #bytes: Buffer;
  readonly #positions: Int32Array;

  constructor({ columns, bytes, starts }: Chunk) {
    this.rowCount = starts.length;
    this.columns = columns;
    this.#bytes = bytes;
    this.#positions = new Int32Array(starts);
  }

  varint(row: number): number {
    let at = this.#positions[row] as number;
    let byte = this.#bytes[at++] as number;
    let value = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.#bytes[at++] as number;
      value += (byte & 0x7f) * scale;
    }
    this.#positions[row] = at;
    return value;
  }

  /** Gives where the skipped bytes start. */
  skip(row: number, length: number): number {
    const start = this.#positions[row] as number;
    this.#positions[row] = start + length;
    return start;
  }

  copy(row: number, length: number, out: ByteWriter): void {
    const start = this.skip(row, length);
    out.copy(this.#bytes, start, start + length);
  }
}
