import { randomBytes } from "node:crypto";

const NONCE_DIGITS = 16;
let pool = "";
let used = 0;

/** 64 random bits as hex. */
export function randomNonce(): string {
  if (used === pool.length) {
    pool = randomBytes(4096).toString("hex");
    used = 0;
  }
  used += NONCE_DIGITS;
  return pool.slice(used - NONCE_DIGITS, used);
}

/** The id that the view `requests` shows. It is also a valid trace id, so a trace we start stores none. */
export function requestId(timestamp: number, nonce: string): string {
  return timestamp.toString(16).padStart(16, "0") + nonce;
}
