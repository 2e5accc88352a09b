import { clock } from "../../config/clock";

const FIRST_PAUSE_MS = 400;
const LONGEST_PAUSE_MS = 10_000;

/** Doubles with each failure, with jitter so that many processes do not return at once. */
export function backoffMs(failures: number, random: number = clock.random()): number {
  return Math.min(FIRST_PAUSE_MS * 2 ** (failures - 1), LONGEST_PAUSE_MS) * (0.5 + random / 2);
}
