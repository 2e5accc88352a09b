// Encodes rows as ClickHouse's RowBinary, once: the same bytes go to the spool and to the server.
import { ByteWriter } from "./byte-writer";

/** How a JavaScript value is written for a column. LowCardinality and Enum8 are written as what they wrap. */
export interface ColumnCodec<Value> {
  write(out: ByteWriter, value: Value): void;
}

export interface Table<Row> {
  name: string;
  columns: string[];
  write(out: ByteWriter, row: Row): void;
}

export type RowOf<Described> = Described extends Table<infer Row> ? Row : never;

/** Encoded rows of one table. */
export interface Chunk {
  table: string;
  columns: string[];
  bytes: Buffer;
  /** Where each row starts in `bytes`. */
  offsets: number[];
}

const TWO_32 = 2 ** 32;

/** Clamps, so that an absurd value cannot wrap round to a plausible one. */
function bounded(value: number, max: number): number {
  return value > 0 ? Math.min(Math.round(value), max) : 0;
}

export const bool: ColumnCodec<boolean> = { write: (out, value) => out.integer(value ? 1 : 0, 1) };
export const uint16: ColumnCodec<number> = { write: (out, value) => out.integer(bounded(value, 0xffff), 2) };
export const uint32: ColumnCodec<number> = {
  write: (out, value) => out.integer(bounded(value, TWO_32 - 1), 4),
};
export const string: ColumnCodec<string> = { write: (out, value) => out.string(value) };

/** Also DateTime64(3), from epoch milliseconds. */
export const uint64: ColumnCodec<number> = {
  write(out, value) {
    const whole = bounded(value, Number.MAX_SAFE_INTEGER);
    out.integer(whole % TWO_32, 4);
    out.integer(Math.floor(whole / TWO_32), 4);
  },
};

/** Of up to eight digits, in either case. */
function hexValue(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end && at < text.length; at++) {
    const code = text.charCodeAt(at);
    value = (value << 4) | ((code & 0xf) + (code > 0x39 ? 9 : 0));
  }
  return value;
}

/** A UInt64 from 16 hex digits; `""` is 0. */
export const hex64: ColumnCodec<string> = {
  write(out, value) {
    out.integer(hexValue(value, 8, 16), 4);
    out.integer(hexValue(value, 0, 8), 4);
  },
};

/** A String of the bytes that the hex digits stand for. */
export const hexBytes: ColumnCodec<string> = {
  write(out, value) {
    out.varint(value.length >> 1);
    for (let at = 0; at + 1 < value.length; at += 2) out.integer(hexValue(value, at, at + 2), 1);
  },
};

export const strings: ColumnCodec<readonly string[]> = {
  write(out, values) {
    out.varint(values.length);
    for (const value of values) out.string(value);
  },
};

export const stringMap: ColumnCodec<Readonly<Record<string, string>>> = {
  write(out, map) {
    const keys = Object.keys(map);
    out.varint(keys.length);
    for (const key of keys) {
      out.string(key);
      out.string(map[key] ?? "");
    }
  },
};

/** An Enum8 whose values are numbered from 0 in this order. */
export function enum8<const Name extends string>(names: readonly Name[]): ColumnCodec<Name> {
  return { write: (out, value) => out.integer(names.indexOf(value), 1) };
}

export function defineTable<Row>(
  name: string,
  codecs: { [Column in keyof Row]: ColumnCodec<Row[Column]> },
): Table<Row> {
  const columns = Object.keys(codecs) as (keyof Row & string)[];
  const writers = columns.map((column) => codecs[column] as ColumnCodec<unknown>);
  return {
    name,
    columns,
    write(out, row) {
      let at = 0;
      // V8 reads the properties that `for…in` yields by position, several times as fast as by name.
      for (const column in row) {
        if (column !== columns[at]) break;
        const value = row[column];
        const codec = writers[at++];
        if (codec === string) out.string(value as string);
        else codec?.write(out, value);
      }
      // Only for a row whose keys are in another order.
      for (; at < columns.length; at++) writers[at]?.write(out, row[columns[at] as keyof Row]);
    },
  };
}

/** Collects the rows of one table. */
export class ChunkBuilder<Row> {
  readonly #table: Table<Row>;
  readonly #out = new ByteWriter();
  #offsets: number[] = [];

  constructor(table: Table<Row>) {
    this.#table = table;
  }

  get rowCount(): number {
    return this.#offsets.length;
  }

  get byteLength(): number {
    return this.#out.length;
  }

  /** A row that cannot be encoded throws and leaves nothing behind. */
  append(row: Row): void {
    const start = this.#out.length;
    try {
      this.#table.write(this.#out, row);
    } catch (error) {
      this.#out.length = start;
      throw error;
    }
    this.#offsets.push(start);
  }

  /** Keeps the memory for the next rows, so a chunk that was built before is no longer valid. */
  clear(): void {
    this.#out.length = 0;
    this.#offsets = [];
  }

  build(): Chunk {
    const { name, columns } = this.#table;
    return {
      table: name,
      columns,
      bytes: this.#out.buffer.subarray(0, this.#out.length),
      offsets: this.#offsets,
    };
  }
}
