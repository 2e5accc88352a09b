// Clients choose these names. The fuller a group is, the more often a new name must come before it is taken, so that
// invented ones stop early and those in real use still get in.
import { clock } from "../../../../config/clock";
import { memoize } from "../../../runtime/memo";

const MAX_NAMES = 1000;
const MAX_LENGTH = 120;
/** Each so many names, of its group and of all, make a new one need one more sighting. */
const GROUP_STEP = 25;
const TOTAL_STEP = 250;
const WAITING_NAMES = 5000;
const IDLE_MS = 3_600_000;

export class BoundedNames {
  /** The one that was used longest ago comes first. */
  readonly #taken = new Map<string, { group: string; usedAt: number }>();
  readonly #groupSizes = new Map<string, number>();
  readonly #waiting = memoize(() => ({ sightings: 0 }), WAITING_NAMES);

  /** Whether the name may be stored. Groups must come from the app, and not from the client. */
  admit(given: string, group: string, now = clock.monotonic()): boolean {
    if (given.length > MAX_LENGTH) return false;
    // A copy, since a part of a string keeps the whole of the client's text alive.
    const name = Buffer.from(given).toString();
    const taken = this.#taken.get(name) ?? this.#take(name, group, now);
    if (!taken) return false;
    taken.usedAt = now;
    this.#taken.delete(name);
    this.#taken.set(name, taken);
    return true;
  }

  #take(name: string, group: string, now: number): { group: string; usedAt: number } | undefined {
    const inGroup = this.#groupSizes.get(group) ?? 0;
    const needed = 1 + Math.floor(inGroup / GROUP_STEP) + Math.floor(this.#taken.size / TOTAL_STEP);
    const waiting = this.#waiting(name);
    waiting.sightings++;
    if (waiting.sightings < needed || !this.#makeRoom(now)) return undefined;
    this.#resize(group, 1);
    return { group, usedAt: now };
  }

  #makeRoom(now: number): boolean {
    const [oldest] = this.#taken;
    if (!oldest || this.#taken.size < MAX_NAMES) return true;
    const [name, { group, usedAt }] = oldest;
    if (now - usedAt < IDLE_MS) return false;
    this.#resize(group, -1);
    return this.#taken.delete(name);
  }

  #resize(group: string, by: number): void {
    this.#groupSizes.set(group, (this.#groupSizes.get(group) ?? 0) + by);
  }
}
