// How each value of a row is written while it waits for ClickHouse. docs/reliability.md describes the bytes.
import type { ByteWriter } from "./byte-writer";

/** These names stand in spooled batches, which later versions must read. */
export type Encoding = "time" | "id" | "u8" | "u16" | "u32" | "u64" | "text" | "dict" | "list" | "map";

export interface ColumnCodec<Value> {
  encoding: Encoding;
  write(out: ByteWriter, value: Value, dictionary: Dictionary): void;
}

export interface Table<Row> {
  name: string;
  codecs: { [Column in keyof Row]: ColumnCodec<Row[Column]> };
}

export type RowOf<Described> = Described extends Table<infer Row> ? Row : never;

export function defineTable<Row>(name: string, codecs: Table<Row>["codecs"]): Table<Row> {
  return { name, codecs };
}

/** Numbers the distinct texts of a column. */
export class Dictionary {
  readonly #positions = new Map<string, number>();
  readonly #onGrowth: ((bytes: number) => void) | undefined;
  #latest: string | undefined;
  #latestPosition = 0;

  constructor(onGrowth?: (bytes: number) => void) {
    this.#onGrowth = onGrowth;
  }

  get texts(): string[] {
    return [...this.#positions.keys()];
  }

  positionOf(text: string): number {
    // Most columns repeat the row before, which is quicker to see than to look up.
    if (text === this.#latest && text !== undefined) return this.#latestPosition;
    this.#latestPosition = this.#positions.get(text) ?? this.#add(text);
    this.#latest = text;
    return this.#latestPosition;
  }

  clear(): void {
    this.#positions.clear();
    this.#latest = undefined;
  }

  #add(text: string): number {
    // It throws for what is no text, so that this costs one row now, and not a whole batch later.
    this.#onGrowth?.(Buffer.byteLength(text));
    return this.#positions.set(text, this.#positions.size).size - 1;
  }
}

/** Clamps, so that an absurd value cannot wrap round to a plausible one. */
function bounded(value: number, max: number): number {
  return value > 0 ? Math.min(Math.round(value), max) : 0;
}

function unsigned(encoding: Encoding, max: number): ColumnCodec<number> {
  return { encoding, write: (out, value) => out.varint(bounded(value, max)) };
}

export const uint16 = unsigned("u16", 2 ** 16 - 1);
export const uint32 = unsigned("u32", 2 ** 32 - 1);
export const uint64 = unsigned("u64", Number.MAX_SAFE_INTEGER);
export const bool: ColumnCodec<boolean> = {
  encoding: "u8",
  write: (out, value) => out.varint(value ? 1 : 0),
};
export const string: ColumnCodec<string> = { encoding: "text", write: (out, value) => out.string(value) };

/** For a text that many rows repeat. */
export const lowCardinality: ColumnCodec<string> = {
  encoding: "dict",
  write: (out, value, dictionary) => out.varint(dictionary.positionOf(value)),
};

/** From epoch milliseconds. */
export const time: ColumnCodec<number> = {
  encoding: "time",
  write: (out, value) => out.integer(bounded(value, Number.MAX_SAFE_INTEGER), 8),
};

/** Of up to eight digits, in either case, as a signed integer. */
export function hexValue(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end && at < text.length; at++) {
    const code = text.charCodeAt(at);
    value = (value << 4) | ((code & 0xf) + (code >> 6) * 9);
  }
  return value;
}

/** A UInt64 from 16 hex digits; `""` is 0. */
export const hex64: ColumnCodec<string> = {
  encoding: "id",
  write(out, value) {
    out.integer(hexValue(value, 8, 16), 4);
    out.integer(hexValue(value, 0, 8), 4);
  },
};

/** A String of the bytes that the hex digits stand for. */
export const hexBytes: ColumnCodec<string> = {
  encoding: "text",
  write(out, value) {
    out.varint(value.length >> 1);
    for (let at = 0; at + 1 < value.length; at += 2) out.integer(hexValue(value, at, at + 2), 1);
  },
};

export const strings: ColumnCodec<readonly string[]> = {
  encoding: "list",
  write(out, values) {
    out.varint(values.length);
    for (const value of values) out.string(value);
  },
};

export const stringMap: ColumnCodec<Readonly<Record<string, string>>> = {
  encoding: "map",
  write(out, map) {
    const keys = Object.keys(map);
    out.varint(keys.length);
    for (const key of keys) out.string(key);
    for (const key of keys) out.string(map[key] ?? "");
  },
};

/** An Enum8 whose values are numbered from 0 in this order. */
export function enum8<const Name extends string>(names: readonly Name[]): ColumnCodec<Name> {
  return { encoding: "u8", write: (out, value) => out.varint(names.indexOf(value) & 0x7f) };
}
