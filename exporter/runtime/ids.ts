import { clock } from "../../config/clock";

const NONCE_BYTES = 8;
let pool = Buffer.alloc(0);
let used = 0;
let latest = { timestamp: Number.NaN, hex: "" };

/** 64 random bits as hex. */
export function randomNonce(): string {
  if (used === pool.length) {
    pool = clock.randomBytes(4096);
    used = 0;
  }
  used += NONCE_BYTES;
  // Not a slice of one long string, which a single id would keep alive.
  return pool.toString("hex", used - NONCE_BYTES, used);
}

/** The id that the view `requests` shows. It is also a valid trace id, so a trace we start stores none. */
export function requestId(timestamp: number, nonce: string): string {
  // Writing a number this large in hex is slow, and busy apps start many requests in one millisecond.
  if (timestamp !== latest.timestamp) latest = { timestamp, hex: timestamp.toString(16).padStart(16, "0") };
  return latest.hex + nonce;
}
