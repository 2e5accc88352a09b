// We only observe, so an oversized value is cut and marked, never refused. docs/schema.md lists the limits.
import { markTruncated, type TextMap } from "../runtime/facts";
import { cut, emptyTextMap, NO_TEXTS } from "../runtime/text";

export const LIMITS = { target: 4096, userAgent: 512, name: 256, value: 1024, mapEntries: 64 } as const;

/** Cuts the values of one request, and notes in which columns it did. */
export class Limiter {
  readonly truncated: string[];

  constructor(truncatedBefore: readonly string[]) {
    this.truncated = truncatedBefore.slice();
  }

  text(column: string, text: string, limit: number): string {
    if (text.length <= limit) return text;
    markTruncated(this, column);
    return cut(text, limit);
  }

  map(column: string, map: Readonly<TextMap>, valueLimit: number = LIMITS.value): Readonly<TextMap> {
    if (map === NO_TEXTS) return map;
    const keys = Object.keys(map);
    const fits = (key: string): boolean => key.length <= LIMITS.name && (map[key] ?? "").length <= valueLimit;
    if (keys.length <= LIMITS.mapEntries && keys.every(fits)) return map;
    markTruncated(this, column);
    const limited = emptyTextMap();
    for (const key of keys.slice(0, LIMITS.mapEntries))
      limited[cut(key, LIMITS.name)] = cut(map[key] ?? "", valueLimit);
    return limited;
  }

  captures(captures: readonly string[] = []): string[] {
    return captures.map((capture) => this.text("captures", capture, LIMITS.value));
  }
}
