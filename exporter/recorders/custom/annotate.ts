// Outside a request, or with recording off, these do nothing. They never throw.
import { LIMITS } from "../../map/limits";
import { markTruncated } from "../../runtime/facts";
import { guard } from "../../runtime/report";
import { emptyTextMap } from "../../runtime/text";
import { readProperty, toText } from "../../runtime/to-text";
import { unfinishedUnit, unitStorage } from "../../runtime/unit-of-work";

/** Tags the current request. A later value replaces an earlier one; `null` or `undefined` removes the tag. */
export function tag(tags: Record<string, unknown>): void {
  const facts = unfinishedUnit()?.facts;
  if (!facts || typeof tags !== "object" || tags === null) return;
  guard(() => {
    facts.tags ??= emptyTextMap();
    for (const name of Object.keys(tags)) {
      const value = readProperty(tags, name);
      if (value === undefined || value === null) delete facts.tags[name];
      else if (name in facts.tags || Object.keys(facts.tags).length < LIMITS.mapEntries)
        facts.tags[name] = valueText(value);
      else markTruncated(facts, "tags");
    }
  });
}

/** Names the user of the current request. */
export function identify(userId: string | number | bigint | { toString(): string } | null | undefined): void {
  const facts = unfinishedUnit()?.facts;
  if (facts) facts.userId = guard(() => valueText(userId ?? "")) ?? "";
}

/** Removes a value, or each value of an array or object, from all that is stored about the current request. */
export function redact(value: unknown): void {
  const unit = unitStorage.getStore();
  // After the response an exception may still be stored.
  if (!unit) return;
  guard(() => {
    unit.facts.secrets ??= new Set();
    addSecrets(unit.facts.secrets, value, new Set());
  });
}

/** A database's id object or a URL says best itself what it is. */
function valueText(value: unknown): string {
  if (value instanceof Date) return value.toJSON() ?? "";
  if (typeof value !== "object" || Array.isArray(value)) return toText(value);
  const ownText = readProperty(value, "toString");
  return typeof ownText === "function" && ownText !== Object.prototype.toString
    ? String(value)
    : toText(value);
}

function addSecrets(secrets: Set<string>, value: unknown, seen: Set<unknown>): void {
  if (typeof value === "string" || typeof value === "number" || typeof value === "bigint") {
    if (value !== "") secrets.add(String(value));
  } else if (value instanceof Uint8Array) {
    for (const encoding of ["latin1", "hex", "base64"] as const)
      addSecrets(secrets, Buffer.from(value).toString(encoding), seen);
  } else if (typeof value === "object" && value !== null && !seen.has(value)) {
    seen.add(value);
    for (const key of Object.keys(value)) addSecrets(secrets, readProperty(value, key), seen);
  }
}
