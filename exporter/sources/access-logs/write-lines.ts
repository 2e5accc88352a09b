import { bool, defineTable, uint32 } from "../../../schema/encoding/codecs";
import { findKnown } from "../../../schema/store/imported-lines";
import { insertRows } from "../../../schema/store/insert";
import { exclusively, exclusiveToken } from "../../../schema/store/lock";
import type { Store } from "../../../schema/store/store";
import { requestRows } from "../../../schema/tables";
import { BatchBuilder } from "../../deliver/batch/batch-builder";
import { findOtherVersions, type MappedLine } from "./cut-lines";
import type { LineIds } from "./line-ids";

const requestVersions = defineTable(requestRows.name, {
  ...requestRows.codecs,
  revision: uint32,
  deleted: bool,
});

/** Once rows and rollups have expired, the same lines are new again, and their old token must not hold them back. */
async function retentionChangedAt(store: Store): Promise<string> {
  const [row] = await store.select<{ at: string }>("SELECT max(changed_at) AS at FROM retention_settings");
  return row?.at ?? "";
}

/** Stores those of the lines that are not there yet, and gives the number of requests that it added. */
export function writeLines(store: Store, lines: MappedLine[], ids: LineIds): Promise<number> {
  return exclusively(store, async () => {
    const known = await findKnown(store, lines);
    const otherVersions = await findOtherVersions(store, lines, known, ids);
    const details = new BatchBuilder();
    const requests = new BatchBuilder();
    const written = new Map<string, number | undefined>();
    for (const line of lines) {
      const { nonce, row } = line;
      const before = known.get(nonce);
      if (otherVersions.has(line) || written.has(nonce) || (before && before.state !== "expired")) continue;
      written.set(nonce, before?.revision);
      if (!before) details.addRows(line.details);
      // The rollups still count a line that has expired, so a tombstone cancels what its return adds to them.
      if (before) requests.addRow(requestVersions, { ...row, revision: before.revision + 1, deleted: true });
      requests.addRow(requestVersions, {
        ...row,
        revision: before ? before.revision + 2 : 0,
        deleted: false,
      });
    }
    if (written.size === 0) return 0;
    const token = exclusiveToken(`${await retentionChangedAt(store)} ${[...written]}`);
    // The requests go last, as they mark their lines as done. A visit that is written twice is still one row.
    for (const chunk of [...details.build(), ...requests.build()]) await insertRows(store, [chunk], token);
    return written.size;
  });
}
