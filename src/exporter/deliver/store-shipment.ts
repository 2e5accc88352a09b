// Puts one shipment into ClickHouse so that it counts once, however often and by whomever it is tried.
import { hash } from "node:crypto";
import type { Chunk } from "../../schema/row-binary";
import { batchRows, lossRows, requestRows } from "../../schema/tables";
import { BatchBuilder } from "./batch-builder";
import { type Batch, batchName, countRequests, type Origin, openBatch, sealBatch } from "./batch-format";
import { insertAcceptedRows, type Rejection } from "./bisect";
import { chunkOf, keyOfRow, mergeChunks, rowsOf } from "./chunks";
import { lossOf } from "./loss-tally";
import { notInLedger } from "./replay";
import { setAside } from "./set-aside";
import type { Shipment } from "./shipment";
import type { TimedStore } from "./timed-store";

const REASON_LENGTH = 300;

interface Opened extends Origin {
  batch: Batch;
  requests: number;
  isDamaged: boolean;
}

/** Resolves with the number of requests that it delivered. `dir` takes what has to be set aside. */
export async function storeShipment(
  store: TimedStore,
  { batches, isFresh }: Pick<Shipment, "batches" | "isFresh">,
  dir: string,
): Promise<number> {
  const token = hash("sha1", String(batches.map(({ label }) => label.id).sort()));
  const undelivered = isFresh ? batches : await notInLedger(store, batches);
  const { opened, merged } = openAll(undelivered);
  // Their keys are those of what was lost, so a loss that is found twice is one row.
  const losses = new BatchBuilder();
  const ledger = new BatchBuilder();
  let delivered = 0;

  for (const [index, chunk] of merged.entries()) {
    const rejections = await insertAcceptedRows(store, chunk, `${token}-${index}`, isFresh);
    if (rejections.length === 0) continue;
    const originOf = originFinder(undelivered, chunk.table);
    setAsideRows(dir, originOf(rejections[0]?.row), chunk, rejections);
    if (chunk.table !== requestRows.name) continue;
    delivered -= rejections.length;
    for (const { row } of rejections)
      losses.addRow(lossRows, { ...lossOf(originOf(row), "rejected", 1), ...keyOfRow(row) });
  }

  const deliveredAt = Date.now();
  for (const { batch, requests, isDamaged, ...origin } of opened) {
    const { sealedAt, id, size } = batch.label;
    const key = { timestamp: sealedAt, nonce: id };
    const lost = batch.label.requests - requests;
    if (isDamaged)
      setAside(dir, batch, `the batch ${batchName(batch.label)} is damaged: ${lost} request(s) lost`);
    if (lost > 0) losses.addRow(lossRows, { ...lossOf(origin, "corrupt", lost), ...key });
    ledger.addRow(batchRows, { ...key, ...origin, delivered_at: deliveredAt, requests, bytes: size });
    delivered += requests;
  }
  for (const chunk of losses.build()) await store.insert(chunk, `${token}-losses`);
  // The count is in the token because a ledger that was partly written leaves fewer batches for the next try.
  for (const chunk of ledger.build()) await store.insert(chunk, `${token}-${opened.length}`);
  return delivered;
}

/** Lets go of each batch's own chunks, which would otherwise stay in memory beside the merged ones during the insert. */
function openAll(batches: Batch[]): { opened: Opened[]; merged: Chunk[] } {
  const contents = batches.map((batch) => ({ batch, ...openBatch(batch) }));
  return {
    opened: contents.map(({ chunks, ...rest }) => ({ ...rest, requests: countRequests(chunks) })),
    merged: mergeChunks(contents.flatMap(({ chunks }) => chunks)),
  };
}

/** Merged rows no longer say which batch, and so which service, they came from. */
function originFinder(batches: Batch[], table: string): (row?: Buffer) => Origin {
  const origins = new Map<string | undefined, Origin>();
  for (const content of batches.map(openBatch)) {
    const rows = content.chunks.filter((chunk) => chunk.table === table).flatMap(rowsOf);
    for (const row of rows) origins.set(keyOfRow(row).nonce, content);
  }
  return (row) => origins.get(row && keyOfRow(row).nonce) ?? { service: "", environment: "" };
}

function setAsideRows(dir: string, origin: Origin, chunk: Chunk, rejections: Rejection[]): void {
  const rows = rejections.map(({ row }) => row);
  const reasons = rejections.map(({ reason }) => reason.slice(0, REASON_LENGTH));
  const problem = `ClickHouse rejected ${rows.length} row(s) of ${chunk.table}: ${reasons[0]}`;
  setAside(dir, sealBatch(origin, [chunkOf(chunk, rows)]), problem, [...new Set(reasons)].slice(1, 20));
}
