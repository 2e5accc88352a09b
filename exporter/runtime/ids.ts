import { randomBytes } from "node:crypto";

const NONCE_DIGITS = 16;
let pool = "";
let used = 0;
let latest = { timestamp: Number.NaN, hex: "" };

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
  // Writing a number this large in hex is slow, and busy apps start many requests in one millisecond.
  if (timestamp !== latest.timestamp) latest = { timestamp, hex: timestamp.toString(16).padStart(16, "0") };
  return latest.hex + nonce;
}
