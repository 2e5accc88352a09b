import { openBatch } from "../../exporter/deliver/batch/batch-format";
import { waitingBatches } from "../../exporter/deliver/send/backlog";
import { readBatches } from "../../exporter/deliver/spool/disk-spool";
import type { ProcessRow } from "../../schema/tables";

const BATCHES_AT_EACH_END = 100;

/** Those that have not reached ClickHouse. A process reports with its first batch, so both ends of a backlog are read. */
export async function waitingReports(dir: string): Promise<ProcessRow[]> {
  const all = waitingBatches(dir);
  const reports: ProcessRow[] = [];
  for (const item of new Set([...all.slice(0, BATCHES_AT_EACH_END), ...all.slice(-BATCHES_AT_EACH_END)]))
    for (const batch of await readBatches([item])) reports.push(...[openBatch(batch).process ?? []].flat());
  return reports;
}

/**
 * The last report of each process that still counts, the newest first. In each environment that is the process that
 * started last and those that have reported since, so a restart clears what was mended.
 */
export function currentReports(reports: ProcessRow[]): ProcessRow[] {
  const newestFirst = reports.toSorted((one, other) => other.timestamp - one.timestamp);
  return newestFirst.filter(
    (report) =>
      report === newestFirst.find(({ nonce }) => nonce === report.nonce) &&
      !reports.some(
        (other) => other.environment === report.environment && other.started_at > report.timestamp,
      ),
  );
}
