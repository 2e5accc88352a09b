// Keeps what cannot be stored, each batch beside a text file with the reason.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureDataDir } from "../../../config/data-dir";
import { guard, report } from "../../runtime/report";
import { type Batch, batchName } from "../batch/batch-format";
import { diskUse, listItems, type SpoolItem } from "./spool-folder";

const FOLDER = "rejected";
const MAX_BYTES = 32 * 2 ** 20;
const MAX_BATCHES = 500;

export function listSetAside(dir: string): SpoolItem[] {
  return listItems(join(dir, FOLDER));
}

/** Never throws: a full disk must not hold up the rows that are fine. */
export function setAside(
  dir: string,
  { label, bytes }: Batch,
  problem: string,
  reasons: string[] = [],
): void {
  const path = join(dir, FOLDER, `${batchName(label)}.batch`);
  report(new Error(`${problem} (set aside in ${join(dir, FOLDER)})`));
  guard(() => {
    ensureDataDir(dir, FOLDER);
    const kept = listSetAside(dir);
    while (kept.length >= MAX_BATCHES || (kept.length > 0 && diskUse([...kept, label]) > MAX_BYTES)) {
      const oldest = kept.shift()?.path;
      for (const file of [`${oldest}`, `${oldest}.txt`]) rmSync(file, { force: true });
    }
    writeFileSync(path, bytes, { mode: 0o600 });
    writeFileSync(`${path}.txt`, `${[problem, ...reasons].join("\n")}\n`, { mode: 0o600 });
  });
}
