import { inspect } from "node:util";
import type { TextMap } from "./facts";
import { emptyTextMap, NO_TEXTS } from "./text";

const UNREADABLE = "[unreadable]";

/** Text for any value that the app hands us. It runs no getter of a plain object, and never throws. */
export function toText(value: unknown): string {
  if (typeof value === "string") return value;
  if (typeof value !== "function" && (typeof value !== "object" || value === null)) return String(value);
  try {
    return inspect(value, {
      depth: 4,
      breakLength: Number.POSITIVE_INFINITY,
      compact: true,
      customInspect: false,
    });
  } catch {
    // inspect does read an error's stack and an object's Symbol.toStringTag.
    return UNREADABLE;
  }
}

/** A property of anything, or undefined where reading it throws. */
export function readProperty(owner: unknown, key: PropertyKey): unknown {
  try {
    return (owner as Record<PropertyKey, unknown> | undefined)?.[key];
  } catch {
    return undefined;
  }
}

export function toTextMap(values: Record<string, unknown> | undefined): TextMap {
  if (typeof values !== "object" || values === null) return NO_TEXTS;
  const map = emptyTextMap();
  for (const key of Object.keys(values)) map[key] = toText(readProperty(values, key));
  return map;
}
