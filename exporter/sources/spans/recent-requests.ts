import { clock } from "../../../config/clock";
import { hexValue } from "../../../schema/encoding/codecs";
import type { RowKey } from "../../../schema/encoding/encoded-rows";

const SLOT_BITS = 17;
const SLOTS = 2 ** SLOT_BITS;
/** The two halves of the nonce, and the timestamp's low 30 bits plus one, so that 0 marks a free slot. */
const SLOT_LENGTH = 3;
const REMEMBERED = 50_000;
const GOLDEN_RATIO = 0x9e3779b1;

/** Where the key is in the table, or else the free slot that it would take. */
function slotOf(table: Int32Array, high: number, low: number, time: number): number {
  const hash = Math.imul(Math.imul(high ^ time, GOLDEN_RATIO) ^ low, GOLDEN_RATIO);
  for (let slot = hash >>> (32 - SLOT_BITS); ; slot = (slot + 1) % SLOTS) {
    const at = slot * SLOT_LENGTH;
    if (table[at] === 0 || (table[at] === time && table[at + 1] === high && table[at + 2] === low)) return at;
  }
}

/** The keys of at least the last 50,000 requests. In a Set they would cost more garbage collection than all else. */
export class RecentRequests {
  #recent = new Int32Array(SLOTS * SLOT_LENGTH);
  #older = new Int32Array(SLOTS * SLOT_LENGTH);
  #recentCount = 0;
  #recentSince = clock.origin;
  /** Every key added after this time, in epoch milliseconds, is still here. */
  completeSince = clock.origin;

  /** False if it was here already. */
  add({ timestamp, nonce }: RowKey): boolean {
    const high = hexValue(nonce, 0, 8);
    const low = hexValue(nonce, 8, 16);
    const time = (timestamp & (2 ** 30 - 1)) + 1;
    const table = this.#recent;
    const at = slotOf(table, high, low, time);
    if (table[at] !== 0 || this.#older[slotOf(this.#older, high, low, time)] !== 0) return false;
    table[at] = time;
    table[at + 1] = high;
    table[at + 2] = low;
    if (++this.#recentCount === REMEMBERED) this.#forgetOlder();
    return true;
  }

  #forgetOlder(): void {
    [this.#older, this.#recent] = [this.#recent, this.#older.fill(0)];
    [this.completeSince, this.#recentSince] = [this.#recentSince, clock.now()];
    this.#recentCount = 0;
  }
}
