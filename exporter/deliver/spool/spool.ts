import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { clock } from "../../../config/clock";
import { describeError, errorCode } from "../../../config/errors";
import type { Config } from "../../../config/schema";
import { report } from "../../runtime/report";
import type { Batch, BatchLabel } from "../batch/batch-format";
import { DiskSpool } from "./disk-spool";
import { MemorySpool } from "./memory-spool";
import { type Shipment, total } from "./shipment";
import { listItems, pack, spoolPath, WAITING, writeBatch } from "./spool-folder";

/** Another process is packing the batches that are left. */
const PACKING_WAIT_MS = 50;

/** Where this process's sealed batches wait: on disk, or in memory while the disk refuses them. */
export class Spool {
  readonly #dir: string;
  readonly #disk: DiskSpool;
  readonly #memory: MemorySpool;
  #isDiskBroken = false;

  constructor({ dir, spool }: Pick<Config, "dir" | "spool">) {
    this.#dir = dir;
    this.#disk = new DiskSpool(dir, spool.maxSize);
    this.#memory = new MemorySpool(spool.maxMemory);
  }

  /** When each of the waiting batches and shipments was sealed. */
  sealTimes(): number[] {
    const onDisk = this.#isDiskBroken ? [] : this.#disk.list().filter(({ stage }) => WAITING.includes(stage));
    return [...this.#memory.list(), ...onDisk].map(({ sealedAt }) => sealedAt);
  }

  /** Gives the reason for the loss if the batch could not be kept. */
  put(batch: Batch, evenIfFull = false): "spool_full" | "memory_full" | undefined {
    try {
      const fits = this.#disk.put(batch, evenIfFull);
      this.#isDiskBroken = false;
      return fits ? undefined : "spool_full";
    } catch (error) {
      // A disk that is only full is mended by delivering what is on it.
      this.#isDiskBroken = !["ENOSPC", "EDQUOT"].includes(errorCode(error));
      // Without the file's name, so that the same trouble is the same line.
      const reason = describeError(error).split(",")[0];
      report(
        new Error(`cannot write to ${this.#dir} (${reason}); requests wait in memory`, { cause: error }),
      );
      return this.#memory.put(batch, evenIfFull) ? undefined : "memory_full";
    }
  }

  /** False if it is too late to take the batch back. */
  withdraw(label: BatchLabel): boolean {
    try {
      return this.#memory.withdraw(label) || this.#disk.withdraw(label);
    } catch {
      return false;
    }
  }

  /** The shipments that no other process is working on. Each must be removed before the next is asked for. */
  async *share(): AsyncIterable<Shipment> {
    const until = Math.max(...this.sealTimes());
    for (let next = await this.#take(until, false); next; next = await this.#take(until, false)) yield next;
  }

  /** All that waits now, whoever is working on it. */
  async *all(): AsyncIterable<Shipment> {
    const until = Math.max(...this.sealTimes());
    while (this.sealTimes().some((sealedAt) => sealedAt <= until)) {
      const shipment = await this.#take(until, true);
      if (shipment) yield shipment;
      else await clock.sleep(PACKING_WAIT_MS, undefined, { ref: false });
    }
  }

  /** For the end of the process: moves what is in memory to a temporary data directory, and gives that. */
  evacuate(): string | undefined {
    const labels = this.#memory.list();
    if (labels.length === 0) return undefined;
    const { shipped, loose } = this.#memory.evacuate();
    try {
      const dir = mkdtempSync(join(tmpdir(), "reqhouse-spool-"));
      for (const batch of shipped) writeBatch(dir, batch);
      if (shipped.length > 0) pack(spoolPath(dir), listItems(spoolPath(dir)));
      for (const batch of loose) writeBatch(dir, batch);
      report(
        new Error(`cannot write to ${this.#dir}; the last requests wait in ${dir} until they are delivered`),
      );
      return dir;
    } catch (error) {
      const lost = total(labels, "requests");
      report(
        new Error(`${lost} request(s) were lost, as no directory can be written: ${describeError(error)}`),
      );
      return undefined;
    }
  }

  async #take(until: number, isImpatient: boolean): Promise<Shipment | undefined> {
    return this.#memory.take(until) ?? (this.#isDiskBroken ? undefined : this.#disk.take(until, isImpatient));
  }
}
