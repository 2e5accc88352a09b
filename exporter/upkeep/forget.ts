import { exclusively } from "../../schema/store/lock";
import type { Store } from "../../schema/store/store";
import { countRows } from "../../schema/store/stored-rows";
import { DETAIL_TABLES, deleteRows, sweep } from "../../schema/store/sweep";
import { eventRows, requestRows, visitRows } from "../../schema/tables";
import { type RunOptions, rewriteRequests } from "./rewrite";
import { findSubjectRows, type Subject, type SubjectRows } from "./subject";

/** How many rows each view shows of the subject. */
type Findings = Record<"requests" | "entries" | "payloads" | "events" | "visits", number>;

async function count(store: Store, groups: SubjectRows[]): Promise<Findings> {
  const any = (part: keyof SubjectRows): string => groups.map((rows) => `(${rows[part]})`).join(" OR ");
  const inRequests = `nonce GLOBAL IN (SELECT nonce FROM request_rows WHERE ${any("requests")})`;
  const shown = (table: string, condition: string): Promise<number> =>
    countRows(store, `${table} FINAL`, `(${condition}) AND expires_at > now()`);
  return {
    requests: await shown("request_rows", any("requests")),
    entries: await shown("entry_rows", inRequests),
    payloads: await shown("payload_rows", inRequests),
    events: await shown("event_rows", any("requests")),
    visits: await shown("visit_rows", `${any("visits")} OR ${inRequests}`),
  };
}

/** The requests go last, because they are what leads to the rows of the other tables. */
async function erase(store: Store, { requests, visits }: SubjectRows, run: RunOptions): Promise<void> {
  // By nonce alone, as a visit has a time of its own.
  const inRequests = `nonce IN (SELECT nonce FROM ${store.layout.local(requestRows.name)} WHERE ${requests})`;
  // Under the lock, or a prune that has just read these rows would write them back.
  await exclusively(store, async () => {
    await deleteRows(store, visitRows.name, `(${visits}) OR ${inRequests}`);
    await deleteRows(store, eventRows.name, requests);
    for (const table of DETAIL_TABLES) await deleteRows(store, table, inRequests);
  });
  await rewriteRequests(store, { condition: requests, columns: [], decide: () => "remove" }, run);
  await exclusively(store, async () => {
    await sweep(store, requests);
    // These wait for a merge to drop them, and got no tombstone. A request that has just arrived stays, and stays counted.
    await deleteRows(store, requestRows.name, `(${requests}) AND expires_at <= now()`);
  });
}

/** Erases the subject from every table, in all services. */
export async function forget(store: Store, subject: Subject, run: RunOptions): Promise<Findings> {
  const groups = await findSubjectRows(store, subject);
  const findings = await count(store, groups);
  if (!run.isDryRun) for (const rows of groups) await erase(store, rows, run);
  return findings;
}
