import type { Batch, BatchLabel } from "../batch/batch-format";

/**
 * Batches that go to ClickHouse together. Its members are fixed before the first try, and the deduplication
 * token is made from them, so every try by any process is the same insert.
 */
export interface Shipment {
  batches: Batch[];
  /** True only if none of the batches can have been sent before, which saves asking ClickHouse. */
  isFresh: boolean;
  /** Takes it out of its spool, once it is safe elsewhere. Its bytes are not valid afterwards. */
  remove(): Promise<unknown>;
}

export const SHIPMENT_LIMIT = { batches: 256, bytes: 2 * 2 ** 20 } as const;

/** More batches than this are a backlog, which goes in shipments of half the size: the app keeps the memory that they took. */
const BACKLOG_BATCHES = 4;

/** As many of the first labels as one shipment takes; at least one. */
export function firstShipment<Label extends BatchLabel>(labels: Label[]): Label[] {
  let bytes = 0;
  return labels.slice(0, SHIPMENT_LIMIT.batches).filter(({ size }, index) => {
    bytes += size;
    return index === 0 || bytes <= SHIPMENT_LIMIT.bytes / (index < BACKLOG_BATCHES ? 1 : 2);
  });
}

export function total(labels: BatchLabel[], field: "requests" | "size"): number {
  return labels.reduce((sum, label) => sum + label[field], 0);
}
