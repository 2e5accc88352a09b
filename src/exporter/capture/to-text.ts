import { inspect } from "node:util";
import type { TextMap } from "../map/facts";
import { emptyTextMap, NO_TEXTS } from "../map/text";

/** Text for any value that the app hands us. It runs no getter and never throws. */
export function toText(value: unknown): string {
  if (typeof value === "string") return value;
  if (typeof value !== "object" || value === null) return String(value);
  return inspect(value, { depth: 4, breakLength: Number.POSITIVE_INFINITY, customInspect: false });
}

export function toTextMap(values: Record<string, unknown> | undefined): TextMap {
  if (values === undefined) return NO_TEXTS;
  const map = emptyTextMap();
  for (const key of Object.keys(values)) map[key] = toText(values[key]);
  return map;
}
