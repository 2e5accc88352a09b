// The files of the disk spool. Every change of state is one rename, so processes need no locks and own nothing:
//   NAME.draft -> NAME.batch -> SUM.packing/NAME.batch -> SUM.shipment/NAME.batch -> SUM.sent/
import {
  mkdirSync,
  type RmOptions,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { join, parse } from "node:path";
import { clock } from "../../../config/clock";
import { ensureDataDir } from "../../../config/data-dir";
import { errorCode } from "../../../config/errors";
import { randomNonce } from "../../runtime/ids";
import { type Batch, type BatchLabel, batchName, parseBatchName } from "../batch/batch-format";
import { total } from "./shipment";

type Stage = "draft" | "batch" | "packing" | "shipment" | "sent";

/** A batch file, or a folder of them whose label sums them up. */
export interface SpoolItem extends BatchLabel {
  stage: Stage;
  path: string;
}

export const WAITING: Stage[] = ["batch", "packing", "shipment"];
const STAGES: string[] = ["draft", ...WAITING, "sent"];
const DISK_BLOCK = 4096;

export function spoolPath(dir: string): string {
  return join(dir, "spool");
}

/** Gives undefined where the file is missing, which here means that another process was first. */
export function unlessGone<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(errorCode(error))) return undefined;
    throw error;
  }
}

function itemAt(folder: string, label: BatchLabel, stage: Stage): SpoolItem {
  return { ...label, stage, path: join(folder, `${batchName(label)}.${stage}`) };
}

function move(
  item: SpoolItem,
  folder: string,
  stage: Stage,
  label: BatchLabel = item,
): SpoolItem | undefined {
  const moved = itemAt(folder, label, stage);
  return unlessGone(() => {
    renameSync(item.path, moved.path);
    return moved;
  });
}

/** Oldest first. Files of other formats are left to the versions that know them. */
export function listItems(folder: string): SpoolItem[] {
  return (unlessGone(() => readdirSync(folder)) ?? []).sort().flatMap((file) => {
    const { name, ext } = parse(file);
    const label = parseBatchName(name);
    return label && STAGES.includes(ext.slice(1)) ? [itemAt(folder, label, ext.slice(1) as Stage)] : [];
  });
}

export function diskUse(labels: BatchLabel[]): number {
  return labels.reduce((sum, { size }) => sum + Math.ceil(size / DISK_BLOCK) * DISK_BLOCK, 0);
}

/** How long ago the item was last touched. A clock that was set back must not protect it for ever. */
export function idleMs({ path }: SpoolItem): number {
  return Math.abs(clock.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? clock.now()));
}

export function writeBatch(dir: string, { label, bytes }: Batch): void {
  const folder = ensureDataDir(dir, "spool");
  const draft = itemAt(folder, label, "draft");
  try {
    writeFileSync(draft.path, bytes, { mode: 0o600 });
    renameSync(draft.path, itemAt(folder, label, "batch").path);
  } catch (error) {
    rmSync(draft.path, { force: true });
    throw error;
  }
}

/** False if the batch has become part of a shipment. */
export function unlinkBatch(folder: string, label: BatchLabel): boolean {
  const unlink = (): boolean => {
    unlinkSync(itemAt(folder, label, "batch").path);
    return true;
  };
  return unlessGone(unlink) ?? false;
}

/** Makes a shipment of those batches that no other process takes first. */
export function pack(folder: string, batches: SpoolItem[]): SpoolItem | undefined {
  const packing = itemAt(folder, summary(batches), "packing");
  mkdirSync(packing.path, { mode: 0o700 });
  for (const batch of batches) move(batch, packing.path, "batch");
  return finish(folder, packing);
}

/** Completes the step that a draft, a half-packed or a half-removed shipment is in. */
export function finish(folder: string, item: SpoolItem): SpoolItem | undefined {
  if (item.stage === "draft") return move(item, folder, "batch");
  if (item.stage === "packing") return move(item, folder, "shipment", summary(listItems(item.path)));
  rmSync(item.path, { recursive: true, force: true });
  return undefined;
}

/** Renamed first, so that no process can find a part of it and take that for a shipment. */
export async function discard(
  folder: string,
  item: SpoolItem,
  remove: (path: string, options: RmOptions) => unknown,
): Promise<void> {
  const sent = move(item, folder, "sent");
  if (sent) await remove(sent.path, { recursive: true, force: true });
}

function summary(batches: BatchLabel[]): BatchLabel {
  const sealedAt = batches[0]?.sealedAt ?? clock.now();
  return { sealedAt, id: randomNonce(), requests: total(batches, "requests"), size: diskUse(batches) };
}
