import { readFileSync, rmSync, utimesSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { clock } from "../../../config/clock";
import { errorCode } from "../../../config/errors";
import { SpareMemory } from "../../../schema/encoding/spare-memory";
import type { Batch, BatchLabel } from "../batch/batch-format";
import { firstShipment, SHIPMENT_LIMIT, type Shipment, total } from "./shipment";
import {
  discard,
  diskUse,
  finish,
  idleMs,
  listItems,
  pack,
  type SpoolItem,
  spoolPath,
  unlessGone,
  unlinkBatch,
  writeBatch,
} from "./spool-folder";

/** After this long untouched, an item is taken to be left by a dead process. */
const ABANDONED_MS = { draft: 60_000, packing: 2000, shipment: 3000, sent: 2000 } as const;

/** The batches that wait in a data directory, shared by all its processes. */
export class DiskSpool {
  readonly #dir: string;
  readonly #folder: string;
  readonly #maxSize: number;
  /** The ids of batches that this process has written and not yet packed. */
  readonly #fresh = new Set<string>();
  readonly #memory = new SpareMemory();
  #lastTaken: string | undefined;

  constructor(dir: string, maxSize: number) {
    this.#dir = dir;
    this.#folder = spoolPath(dir);
    this.#maxSize = maxSize;
  }

  list(): SpoolItem[] {
    return listItems(this.#folder);
  }

  /** False if there is no room. Throws if the directory cannot be written. */
  put(batch: Batch, evenIfFull = false): boolean {
    const items = this.list();
    if (!evenIfFull && diskUse([...items, batch.label]) > this.#maxSize) return false;
    // Through an outage this keeps the folder quick to list.
    const loose = items.filter(({ stage }) => stage === "batch");
    if (loose.length >= SHIPMENT_LIMIT.batches) this.#pack(loose);
    writeBatch(this.#dir, batch);
    if (this.#fresh.size >= SHIPMENT_LIMIT.batches) this.#fresh.clear();
    this.#fresh.add(batch.label.id);
    return true;
  }

  /** False if it is too late to take the batch back. */
  withdraw(label: BatchLabel): boolean {
    this.#fresh.delete(label.id);
    return unlinkBatch(this.#folder, label);
  }

  /**
   * The oldest shipment of batches sealed by `until`. Two processes may safely send the same one, so leaving
   * alone what another has just touched only saves work, and an impatient caller does not.
   */
  async take(until: number, isImpatient: boolean): Promise<Shipment | undefined> {
    const items = this.#recover().filter(({ sealedAt }) => sealedAt <= until);
    const waiting = items.find(
      (item) =>
        item.stage === "shipment" &&
        (isImpatient || item.id === this.#lastTaken || idleMs(item) > ABANDONED_MS.shipment),
    );
    const fresh = new Set(waiting ? [] : this.#fresh);
    const item = waiting ?? this.#pack(items.filter(({ stage }) => stage === "batch"));
    if (!item) return undefined;
    this.#lastTaken = item.id;
    unlessGone(() => utimesSync(item.path, clock.now() / 1000, clock.now() / 1000));
    const members = listItems(item.path);
    return this.#load(
      item,
      members,
      members.every(({ id }) => fresh.has(id)),
    );
  }

  /** Fresh files are in the page cache, and to wait for them would cost a busy event loop many turns. */
  async #load(item: SpoolItem, members: SpoolItem[], isFresh: boolean): Promise<Shipment> {
    const out = this.#memory.borrow();
    out.reserve(total(members, "size"));
    const read = async (path: string): Promise<Buffer> => {
      const bytes = isFresh ? readFileSync(path) : await readFile(path);
      out.copy(bytes, 0, bytes.length);
      return out.buffer.subarray(out.length - bytes.length, out.length);
    };
    const remove = async (): Promise<void> => {
      await discard(this.#folder, item, isFresh ? rmSync : rm);
      this.#memory.giveBack(out);
    };
    return { batches: await readBatches(members, read), isFresh, remove };
  }

  #pack(loose: SpoolItem[]): SpoolItem | undefined {
    const members = firstShipment(loose);
    for (const { id } of members) this.#fresh.delete(id);
    return members.length > 0 ? pack(this.#folder, members) : undefined;
  }

  #recover(): SpoolItem[] {
    return this.list().flatMap((item) => {
      if (item.stage === "batch" || item.stage === "shipment") return item;
      return idleMs(item) > ABANDONED_MS[item.stage] ? (finish(this.#folder, item) ?? []) : item;
    });
  }
}

/** None if one is missing: another process has then delivered them all, and is removing them. */
export async function readBatches(
  items: SpoolItem[],
  read: (path: string) => Promise<Buffer> = readFile,
): Promise<Batch[]> {
  const batches: Batch[] = [];
  try {
    for (const label of items) batches.push({ label, bytes: await read(label.path) });
  } catch (error) {
    if (errorCode(error) === "ENOENT") return [];
    throw error;
  }
  return batches;
}
