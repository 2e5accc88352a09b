// Stores chunks except for the rows that ClickHouse rejects, which it finds by halving.
import { describeError, errorCode } from "../../../config/errors";
import type { Chunk } from "../../../schema/encoding/chunk";
import { chunksOf, type EncodedRow, rowsOf } from "../../../schema/encoding/encoded-rows";
import { requestsToResend, unstoredRequests } from "../../../schema/store/replay";
import { rowsByShard } from "../../../schema/store/shards";
import type { TimedStore } from "../../../schema/store/timed-store";
import { requestRows } from "../../../schema/tables";
import { report } from "../../runtime/report";

export interface Rejection {
  row: EncodedRow;
  reason: string;
}

/** The errors that blame the data. Any other, such as a wrong password or a missing table, keeps it waiting. */
const BAD_DATA = {
  CANNOT_PARSE_TEXT: 6,
  CANNOT_PARSE_INPUT_ASSERTION_FAILED: 27,
  ATTEMPT_TO_READ_AFTER_EOF: 32,
  CANNOT_READ_ALL_DATA: 33,
  CANNOT_PARSE_DATETIME: 41,
  ARGUMENT_OUT_OF_BOUND: 69,
  CANNOT_CONVERT_TYPE: 70,
  CANNOT_PARSE_NUMBER: 72,
  INCORRECT_DATA: 117,
  TOO_LARGE_ARRAY_SIZE: 128,
  TOO_LARGE_STRING_SIZE: 131,
  ILLEGAL_DIVISION: 153,
  FUNCTION_THROW_IF_VALUE_IS_NON_ZERO: 395,
  DECIMAL_OVERFLOW: 407,
  VIOLATED_CONSTRAINT: 469,
  UNKNOWN_ELEMENT_OF_ENUM: 691,
};

/** Chooses which of some rows to send, given what ClickHouse has. */
type Filter = (store: TimedStore, rows: EncodedRow[]) => Promise<EncodedRow[]>;

const allRows: Filter = async (_, rows) => rows;

/** Each half has a token made from its position, so any process that tries again makes the same inserts. */
export async function insertAcceptedRows(
  store: TimedStore,
  chunks: Chunk[],
  token: string,
  isFresh: boolean,
): Promise<Rejection[]> {
  // Only requests feed rollups. The other tables merge a repeated row away.
  const feedsRollups = chunks[0]?.table === requestRows.name;
  const toSend = feedsRollups && !isFresh ? chunksOf(await requestsToResend(store, rowsOf(chunks))) : chunks;
  const refusal = await tryInsert(store, toSend, token);
  if (!refusal) return [];
  const rows = rowsOf(chunks);
  if (!feedsRollups) return bisect(store, rows, `${token}-`, refusal, allRows);

  // One shard may have stored its part of the insert that another rejected. Taken shard by shard, each insert is
  // stored whole or not at all, so one that was cut off before the rollups can be repeated as it was.
  const shards = await rowsByShard(store, rows);
  if (!shards) return bisect(store, rows, `${token}-`, refusal, unstoredRequests);
  if (shards.length === 1) return bisect(store, rows, `${token}-`, refusal, requestsToResend);
  const rejections: Rejection[][] = [];
  for (const own of shards) {
    const reason = await tryInsert(store, chunksOf(await requestsToResend(store, own)), token);
    if (reason) rejections.push(await bisect(store, own, `${token}-shard-`, reason, requestsToResend));
  }
  return rejections.flat();
}

async function bisect(
  store: TimedStore,
  rows: EncodedRow[],
  path: string,
  reason: string,
  filter: Filter,
): Promise<Rejection[]> {
  if (rows.length === 1) return rows.map((row) => ({ row, reason }));
  const middle = Math.ceil(rows.length / 2);
  const rejections: Rejection[][] = [];
  for (const [side, half] of [rows.slice(0, middle), rows.slice(middle)].entries()) {
    const refusal = await tryInsert(store, chunksOf(await filter(store, half)), `${path}${side}`);
    if (refusal) rejections.push(await bisect(store, half, `${path}${side}`, refusal, filter));
  }
  return rejections.flat();
}

/** Gives ClickHouse's reason if it rejects the data. */
async function tryInsert(store: TimedStore, chunks: Chunk[], token: string): Promise<string | undefined> {
  try {
    await store.insert(chunks, token);
  } catch (error) {
    if (!Object.values(BAD_DATA).includes(Number(errorCode(error)))) throw error;
    const reason = describeError(error);
    if (!reason.includes("while pushing to view")) return reason;
    // Other views may have counted the rows under this token, so halves with new tokens would count twice.
    report(new Error(`a materialized view on ${chunks[0]?.table} failed and misses some rows: ${reason}`));
    await store.insert(chunks, token, { materialized_views_ignore_errors: 1 });
  }
  return undefined;
}
