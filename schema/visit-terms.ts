// How resources and visitors are spelt in visit_rows. Those who count visits and those who read them share it.
import { hash } from "node:crypto";
import { isIP } from "node:net";
import ipaddr from "ipaddr.js";

/** Stored as text, so 7, 7n and "7" are the same. */
export type Id = string | number | bigint;

/** An IP address, or a typed id such as `{ type: "user", id: 7 }`. */
export type VisitBy = string | { type: string; id: Id };

export interface VisitOptions {
  /** Who visits, in place of the current request's user or visitor. With it, no request is needed. */
  by?: VisitBy | undefined;
  /** Stored with the visit, as text. */
  fields?: Record<string, unknown> | undefined;
}

export interface TypedId {
  type: string;
  id: string;
}

/** The visitor types that reqhouse gives itself. An app may name any other. */
export const VISITOR_TYPE = { anonymous: "visitor", address: "ip", user: "user" } as const;

const MAX_ID_LENGTH = 1024;

export const ID_HINT = `a text of 1 to ${MAX_ID_LENGTH} characters, a bigint, or a number below 2^53`;
export const BY_HINT = 'an IP address, or a typed id such as { type: "user", id: 7 }';

/** A number past 2^53 has lost digits already, and a cut text could be another's id, so neither is one. */
export function asId(value: unknown): string | undefined {
  if (typeof value === "number")
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? String(value) : undefined;
  // Such as MongoDB's ObjectId.
  const hasOwnText = value instanceof Object && value.toString !== Object.prototype.toString;
  const isIdObject = hasOwnText && typeof value === "object" && !Array.isArray(value);
  const text = typeof value === "string" || typeof value === "bigint" || isIdObject ? String(value) : "";
  return text !== "" && text.length <= MAX_ID_LENGTH ? text : undefined;
}

/** The address as the tables spell it, or undefined for other text. */
export function asAddress(text: string): string | undefined {
  return isIP(text) ? ipaddr.process(text.replace(/%.*/, "")).toString() : undefined;
}

export function asVisitor(by: unknown): TypedId | undefined {
  const given: { type?: unknown; id?: unknown } =
    typeof by === "string" ? { type: VISITOR_TYPE.address, id: by } : Object(by);
  const type = typeof given.type === "string" ? asId(given.type) : undefined;
  const id = asId(given.id);
  if (type === undefined || id === undefined) return undefined;
  // Where addresses are not kept whole, a read names such a visitor by a hash, which may be passed back.
  const spelt = type === VISITOR_TYPE.address && !/^[\da-f]{16}$/.test(id) ? asAddress(id) : id;
  return spelt === undefined ? undefined : { type, id: spelt };
}

/** Delivery encrypts a digest with it, and SQL that looks for a stored visitor must do the same. */
export const VISITOR_CIPHER = "aes-128-ecb";
/** The `day` of the key that does not rotate. */
export const LASTING_KEY = 0;

/** What a row's `visitor` holds until delivery applies the database's key. */
export function visitorDigest(text: string): string {
  return hash("sha1", text).slice(0, 16);
}
