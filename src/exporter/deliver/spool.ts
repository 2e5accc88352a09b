import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describeError } from "../../config/errors";
import type { Config } from "../../config/schema";
import { report } from "../report";
import type { Batch, BatchLabel } from "./batch-format";
import { DiskSpool } from "./disk-spool";
import { MemorySpool } from "./memory-spool";
import { type Shipment, total } from "./shipment";
import { listItems, pack, spoolPath, writeBatch } from "./spool-folder";

/** Where this process's sealed batches wait: on disk, or in memory while the disk refuses them. */
export class Spool {
  readonly #dir: string;
  readonly #disk: DiskSpool;
  readonly #memory: MemorySpool;

  constructor({ dir, spool }: Pick<Config, "dir" | "spool">) {
    this.#dir = dir;
    this.#disk = new DiskSpool(dir, spool.maxSize);
    this.#memory = new MemorySpool(spool.maxMemory);
  }

  /** When each of the waiting batches and shipments was sealed. A draft is still being written. */
  sealTimes(): number[] {
    const onDisk = this.#disk.list().filter(({ stage }) => stage !== "draft");
    return [...this.#memory.list(), ...onDisk].map(({ sealedAt }) => sealedAt);
  }

  /** Gives the reason for the loss if the batch could not be kept. */
  put(batch: Batch, evenIfFull = false): "spool_full" | "memory_full" | undefined {
    try {
      return this.#disk.put(batch, evenIfFull) ? undefined : "spool_full";
    } catch (error) {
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

  async take(until: number, isImpatient: boolean): Promise<Shipment | undefined> {
    return this.#memory.take(until) ?? this.#disk.take(until, isImpatient);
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
}
