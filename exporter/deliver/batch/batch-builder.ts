import { type Chunk, ChunkBuilder } from "../../../schema/encoding/chunk";
import type { Table } from "../../../schema/encoding/codecs";
import { entryRows, eventRows, payloadRows, type Rows, requestRows, visitRows } from "../../../schema/tables";

/** Encodes rows as they come, one chunk per table. */
export class BatchBuilder {
  readonly #builders = new Map<string, ChunkBuilder<unknown>>();
  requestCount = 0;
  byteLength = 0;

  addRows({ request, entries, payload, events, visits }: Rows): void {
    if (request) {
      this.addRow(requestRows, request);
      this.requestCount++;
    }
    if (entries) for (const row of entries) this.addRow(entryRows, row);
    if (payload) this.addRow(payloadRows, payload);
    if (events) for (const row of events) this.addRow(eventRows, row);
    if (visits) for (const row of visits) this.addRow(visitRows, row);
  }

  addRow<Row>(table: Table<Row>, row: Row): void {
    let builder = this.#builders.get(table.name);
    if (!builder) {
      builder = new ChunkBuilder(table as Table<unknown>);
      this.#builders.set(table.name, builder);
    }
    const before = builder.byteLength;
    builder.append(row);
    this.byteLength += builder.byteLength - before;
  }

  /** Overwrites the chunks that were built before. */
  clear(): void {
    for (const builder of this.#builders.values()) builder.clear();
    this.requestCount = 0;
    this.byteLength = 0;
  }

  build(): Chunk[] {
    return [...this.#builders.values()]
      .filter(({ rowCount }) => rowCount > 0)
      .map((builder) => builder.build());
  }
}
