import { hash } from "node:crypto";
import { Occurrences } from "./occurrences";

const KEY_DIGITS = 13;
const NONCE_DIGITS = 16;

/**
 * Gives the lines of one log their nonces. A nonce depends on the text and on how often that text came before,
 * never on its place or its file, so every copy of a log has the same ones.
 */
export class LineIds {
  readonly #occurrences = new Occurrences();

  take(text: string, timestamp: number): string {
    const digest = hash("sha1", text);
    return nonceOf(digest, this.#occurrences.add(keyOf(digest), timestamp));
  }

  /** The nonce that `take` would give. */
  peek(text: string, timestamp: number): string {
    const digest = hash("sha1", text);
    return nonceOf(digest, this.#occurrences.count(keyOf(digest), timestamp));
  }

  close(): void {
    this.#occurrences.close();
  }
}

function keyOf(digest: string): number {
  return Number.parseInt(digest.slice(-KEY_DIGITS), 16);
}

function nonceOf(digest: string, occurrence: number): string {
  return (occurrence === 0 ? digest : hash("sha1", `${digest} ${occurrence}`)).slice(0, NONCE_DIGITS);
}
