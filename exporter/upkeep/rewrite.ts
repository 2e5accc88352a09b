import type { RowKey } from "../../schema/encoding/encoded-rows";
import { type Correction, correctRows, type StoredRow } from "../../schema/store/correct";
import { exclusively } from "../../schema/store/lock";
import type { Store } from "../../schema/store/store";
import { countRows, keyOf, SLICE_ROWS, scanRequests } from "../../schema/store/stored-rows";

/** With a total it counts requests, and without one rows of any table. */
type OnProgress = (done: number, total?: number) => void;

export interface Rewrite<Column extends keyof StoredRow> {
  /** Which requests to look at, as SQL. */
  condition: string;
  /** What `decide` reads. */
  columns: readonly Column[];
  decide(row: Pick<StoredRow, Column>): Correction;
}

export interface RewriteCounts {
  seen: number;
  changed: number;
  removed: number;
}

export interface RunOptions {
  /** Counts what would change, and changes nothing. */
  isDryRun: boolean;
  onProgress: OnProgress;
}

/** Looks through the stored requests slice by slice, and corrects those that `decide` wants otherwise. */
export async function rewriteRequests<Column extends keyof StoredRow>(
  store: Store,
  { condition, columns, decide }: Rewrite<Column>,
  { isDryRun, onProgress }: RunOptions,
): Promise<RewriteCounts> {
  const counts: RewriteCounts = { seen: 0, changed: 0, removed: 0 };
  const counting = (row: Pick<StoredRow, Column>): Correction => {
    const correction = decide(row);
    if (correction) counts[correction === "remove" ? "removed" : "changed"]++;
    return correction;
  };
  // The scan takes no lock, so it only finds candidates: under the lock they are read and judged again.
  const candidates: RowKey[] = [];
  const correctCandidates = (): Promise<void> =>
    exclusively(store, () => correctRows(store, candidates.splice(0, SLICE_ROWS), counting));

  const total = await countRows(store, "request_rows FINAL", `(${condition}) AND expires_at > now()`);
  for await (const rows of scanRequests<Pick<StoredRow, Column>>(store, columns, condition)) {
    if (isDryRun) rows.forEach(counting);
    else candidates.push(...rows.filter((row) => decide(row)).map(keyOf));
    if (candidates.length >= SLICE_ROWS) await correctCandidates();
    counts.seen += rows.length;
    onProgress(counts.seen, total);
  }
  if (candidates.length > 0) await correctCandidates();
  return counts;
}
