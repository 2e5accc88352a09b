// Puts one shipment into ClickHouse so that it counts once, however often and by whomever it is tried.
import { hash } from "node:crypto";
import { clock } from "../../../config/clock";
import { describeError, errorCode } from "../../../config/errors";
import { chunksOf, groupByTable, keyOfRow } from "../../../schema/encoding/encoded-rows";
import { notIn } from "../../../schema/store/replay";
import type { TimedStore } from "../../../schema/store/timed-store";
import { batchRows, lossRows, type ProcessRow, processRows, requestRows } from "../../../schema/tables";
import { report } from "../../runtime/report";
import { BatchBuilder } from "../batch/batch-builder";
import {
  type Batch,
  batchName,
  countRequests,
  type Origin,
  openBatch,
  sealBatch,
} from "../batch/batch-format";
import { lossOf } from "../batch/loss-tally";
import { setAside } from "../spool/set-aside";
import type { Shipment } from "../spool/shipment";
import { insertAcceptedRows, type Rejection } from "./bisect";

const REASON_LENGTH = 300;
/** There is no such table, or no grant for it. */
const REFUSED_FOR_GOOD = ["60", "497"];

/** Resolves with the number of requests that it delivered. `dir` takes what has to be set aside. */
export async function storeShipment(
  store: TimedStore,
  { batches, isFresh }: Pick<Shipment, "batches" | "isFresh">,
  dir: string,
): Promise<number> {
  const token = hash("sha1", String(batches.map(({ label }) => label.id).sort()));
  const undelivered = isFresh ? batches : await undeliveredBatches(store, batches);
  const opened = undelivered.map((batch) => ({ batch, ...openBatch(batch) }));
  // Their keys are those of what was lost, so a loss that is found twice is one row.
  const losses = new BatchBuilder();
  const receipts = new BatchBuilder();
  let delivered = 0;

  await storeReports(
    store,
    opened.flatMap(({ process }) => process ?? []),
    `${token}-reports`,
  );
  for (const [index, group] of groupByTable(opened.flatMap(({ chunks }) => chunks)).entries()) {
    const rejections = await insertAcceptedRows(store, group, `${token}-${index}`, isFresh);
    for (const origin of opened) {
      const own = rejections.filter(({ row }) => origin.chunks.includes(row.chunk));
      if (own.length > 0) setAsideRows(dir, origin, own);
      for (const { row } of own.filter(({ row }) => row.chunk.table === requestRows.name)) {
        losses.addRow(lossRows, { ...lossOf(origin, "rejected", 1), ...keyOfRow(row) });
        delivered--;
      }
    }
  }

  const deliveredAt = clock.now();
  for (const { batch, chunks, isDamaged, service, environment } of opened) {
    const origin = { service, environment };
    const { sealedAt, id, size } = batch.label;
    const key = { timestamp: sealedAt, nonce: id };
    const requests = countRequests(chunks);
    const lost = batch.label.requests - requests;
    if (isDamaged)
      setAside(dir, batch, `the batch ${batchName(batch.label)} is damaged: ${lost} request(s) lost`);
    if (lost > 0) losses.addRow(lossRows, { ...lossOf(origin, "corrupt", lost), ...key });
    receipts.addRow(batchRows, { ...key, ...origin, delivered_at: deliveredAt, requests, bytes: size });
    delivered += requests;
  }
  await store.insert(losses.build(), `${token}-losses`);
  // The count is in the token because rows of `batch_rows` that were partly written leave fewer batches for the next try.
  await store.insert(receipts.build(), `${token}-${opened.length}`);
  return delivered;
}

/** A server that refuses them, as it does a user with grants for the other tables only, still gets the requests. */
async function storeReports(store: TimedStore, reports: ProcessRow[], token: string): Promise<void> {
  const rows = new BatchBuilder();
  for (const row of reports) rows.addRow(processRows, row);
  try {
    await store.insert(rows.build(), token);
  } catch (error) {
    if (!REFUSED_FOR_GOOD.includes(errorCode(error))) throw error;
    report(new Error(`cannot store what "reqhouse doctor" shows of a process: ${describeError(error)}`));
  }
}

function setAsideRows(dir: string, origin: Origin, rejections: Rejection[]): void {
  const chunks = chunksOf(rejections.map(({ row }) => row));
  const reasons = rejections.map(({ reason }) => reason.slice(0, REASON_LENGTH));
  const problem = `ClickHouse rejected ${rejections.length} row(s) of ${chunks[0]?.table}: ${reasons[0]}`;
  setAside(dir, sealBatch(origin, chunks), problem, [...new Set(reasons)].slice(1, 20));
}

/** A batch is listed in `batch_rows` only after all its rows are stored. */
export function undeliveredBatches(store: TimedStore, batches: Batch[]): Promise<Batch[]> {
  return notIn(store, batchRows.name, batches, ({ label }) => ({
    timestamp: label.sealedAt,
    nonce: label.id,
  }));
}
