import type { Identity } from "../../../../config/identity";
import type { Facts } from "../../../runtime/facts";

export const MS_PER_UNIT = { s: 1000, ms: 1, us: 0.001 } as const;
export type DurationUnit = keyof typeof MS_PER_UNIT | "none";

export interface ParseOptions {
  /** Of a request time that is a bare number. Without it, the way the number is written decides. */
  durationUnit?: DurationUnit | undefined;
}

/** What one line says. */
export interface LoggedRequest {
  format: "common" | "combined" | "caddy" | "jsonl";
  timestamp: number;
  /** Where the line itself says which app it belongs to. */
  identity?: Partial<Identity>;
  /** For a row that was exported: with its old id, it is known to a database that still has it. */
  exported?: { service: string; nonce: string } | undefined;
  facts: Partial<Omit<Facts, "identity" | "source" | "timestamp" | "nonce">>;
  /** The duration is a whole number that was taken for microseconds. */
  isUnitAssumed?: boolean;
}

/** A request, or why the line is none. */
export type Parsed = LoggedRequest | string;
