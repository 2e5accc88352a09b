import { ByteWriter } from "./byte-writer";

/** Four times a shipment's usual size. */
const LARGEST = 8 * 2 ** 20;

/**
 * One buffer that serves shipment after shipment. Those of a backlog would otherwise pile up until the app's
 * next full garbage collection, and the allocator would keep their pages.
 */
export class SpareMemory {
  #spare: ByteWriter | undefined;

  /** An empty one, which is new if the spare is in use. */
  borrow(): ByteWriter {
    const out = this.#spare ?? new ByteWriter();
    this.#spare = undefined;
    out.length = 0;
    return out;
  }

  /** Only once nothing reads it any more. After a failure a socket still may. */
  giveBack(out: ByteWriter): void {
    if (out.buffer.length <= LARGEST) this.#spare = out;
  }
}
