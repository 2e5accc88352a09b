// A secret is masked where it is found, so a request with anything to remove has a row that shows it by itself.
// Each table is searched for such rows. Their requests are then cleaned whole, which finds the copies too.
import type { Config } from "../../config/schema";
import type { RowKey } from "../../schema/encoding/encoded-rows";
import { correctRows, replaceRows } from "../../schema/store/correct";
import { exclusively } from "../../schema/store/lock";
import type { Store } from "../../schema/store/store";
import { keyOf, readRows, type SelectedKey, withKeys, withNonces } from "../../schema/store/stored-rows";
import { deleteRows, mergeParts } from "../../schema/store/sweep";
import { History } from "../map/history";
import { noRows, REQUEST_TEXTS, type RequestsRows, type RowRedactor, rowRedactor } from "./redact-rows";
import type { RunOptions } from "./rewrite";

type Table = keyof RequestsRows;
type Rows = { [Name in Table]: RequestsRows[Name][number] & SelectedKey & { visit_key?: string } };
type Group = { [Name in Table]: Rows[Name][] };

const DETAILS = ["visit_rows", "event_rows", "entry_rows", "payload_rows"] as const;
const TABLES = ["request_rows", ...DETAILS] as const;

/** Their logs and bodies are in memory together. */
const REQUESTS_PER_STEP = 1000;
const VISITS_PER_DELETE = 5000;
/** A hash, because ClickHouse keeps the text of a mutation. */
const VISIT_KEY = "toString(sipHash64(resource_type, resource_id, timestamp, nonce, position))";

function columnsOf(table: Table): readonly string[] {
  if (table === "request_rows") return REQUEST_TEXTS;
  return table === "visit_rows" ? ["*", `${VISIT_KEY} AS visit_key`] : ["*"];
}

function showsSecret(redact: RowRedactor, table: Table, row: Rows[Table]): boolean {
  return redact({ ...noRows(), [table]: [row] })[table][0] !== row;
}

async function readGroups(store: Store, keys: RowKey[], condition: string): Promise<Group[]> {
  const groups = new Map<string, Group>();
  const read = async <Name extends Table>(table: Name): Promise<void> => {
    // A visit has a time of its own.
    const chosen = `(${condition}) AND ${table === "visit_rows" ? withNonces(keys) : withKeys(keys)}`;
    for await (const row of readRows<Rows[Name]>(store, table, columnsOf(table), chosen)) {
      const group: Group = groups.get(row.key_nonce) ?? noRows();
      groups.set(row.key_nonce, group);
      group[table].push(row);
    }
  };
  for (const table of TABLES) await read(table);
  return [...groups.values()];
}

/** The rows of a table that redaction has changed, each as it was and as it is to be. */
function changesIn<Name extends Table>(
  table: Name,
  versions: [Group, RequestsRows][],
): [Rows[Name], Rows[Name]][] {
  return versions.flatMap(([stored, clean]) =>
    stored[table]
      .map((row, at): [Rows[Name], Rows[Name]] => [row, clean[table][at] as Rows[Name]])
      .filter(([row, next]) => row !== next),
  );
}

/** Gives how many of the rows showed a secret. Call it within `exclusively`. */
async function cleanRequests(store: Store, groups: Group[], redact: RowRedactor): Promise<number> {
  const versions = groups.map((group): [Group, RequestsRows] => [group, redact(group)]);
  for (const table of DETAILS)
    await replaceRows(
      store,
      table,
      changesIn(table, versions).map(([, next]) => next),
    );

  // The resource is part of a visit's key, so its new row has replaced nothing.
  const moved = changesIn("visit_rows", versions)
    .filter(([row, next]) => row.resource_type !== next.resource_type || row.resource_id !== next.resource_id)
    .map(([{ visit_key }]) => `'${visit_key}'`);
  while (moved.length > 0)
    await deleteRows(store, "visit_rows", `${VISIT_KEY} IN (${moved.splice(0, VISITS_PER_DELETE)})`);

  // Last, since a run after an interruption needs the request's secrets to find their copies.
  const requests = changesIn("request_rows", versions).map(([, next]) => next);
  const textsByNonce = new Map(
    requests.map(({ key_ms, key_nonce, ...texts }) => [BigInt(`0x${key_nonce}`), texts]),
  );
  if (requests.length > 0)
    await correctRows(store, requests.map(keyOf), ({ nonce }) => textsByNonce.get(BigInt(nonce)));

  return TABLES.flatMap((table) =>
    changesIn(table, versions).filter(([row]) => showsSecret(redact, table, row)),
  ).length;
}

async function storedRowRedactor(config: Config, store: Store, condition: string): Promise<RowRedactor> {
  const history = new History(config);
  const routes = await store.select<{ route: string }>(
    `SELECT DISTINCT splitByString(' (', endpoint)[1] AS route FROM request_rows WHERE (${condition}) AND routed ORDER BY route`,
  );
  for (const route of routes) history.note(route);
  return rowRedactor(config, history.secretRoutes);
}

/** Gives how many rows showed a secret. The old versions of requests stay on disk until `sweep`. */
export async function redactStored(
  config: Config,
  store: Store,
  condition: string,
  run: RunOptions,
): Promise<number> {
  const redact = await storedRowRedactor(config, store, condition);
  const candidates = new Map<string, RowKey>();
  let count = 0;
  const cleanCandidates = async (): Promise<void> => {
    const keys = [...candidates.values()];
    candidates.clear();
    if (keys.length > 0)
      count += await exclusively(store, async () =>
        cleanRequests(store, await readGroups(store, keys, condition), redact),
      );
  };
  let seen = 0;
  for (const table of TABLES) {
    for await (const row of readRows<Rows[Table]>(store, table, columnsOf(table), condition)) {
      run.onProgress(++seen);
      if (!showsSecret(redact, table, row)) continue;
      if (run.isDryRun) count++;
      else if (candidates.set(row.key_nonce, keyOf(row)).size >= REQUESTS_PER_STEP) await cleanCandidates();
    }
    await cleanCandidates();
  }
  // Also when nothing changed now: an earlier run may have been stopped before this step.
  if (!run.isDryRun) for (const table of DETAILS) await mergeParts(store, table);
  return count;
}
