// What stands as a secret in one place is removed from the request's other places too.
import type { IncomingHttpHeaders } from "node:http";
import { holdsSecret } from "./named-values";
import type { NameTest } from "./names";

/** A shorter value would also match innocent text. */
const SHORTEST = 6;
/** The client chooses how many there are, and each costs a search. */
const MAX_VALUES = 50;

export class FoundValues {
  readonly values = new Set<string>();
  /** Those of the values that the app may also use as an id, such as an e-mail address from a URL. */
  #possibleIds: string[] | undefined;

  add(value: string): void {
    if (value.length >= SHORTEST && this.values.size < MAX_VALUES && holdsSecret(value))
      this.values.add(value);
  }

  addPossibleId(value: string): void {
    if (this.values.has(value)) return;
    this.add(value);
    if (this.values.has(value)) this.#possibleIds = [...(this.#possibleIds ?? []), value];
  }

  withoutPossibleIds(): string[] {
    return [...this.values].filter((value) => !this.#possibleIds?.includes(value));
  }

  /** Also takes the credentials out of "Bearer …" and "Basic …", and the strings out of a list or object. */
  addWithParts(value: string): void {
    const [, scheme, credentials = value] = /^(Bearer|Basic|Token) +(\S+)$/i.exec(value) ?? [];
    this.add(credentials);
    if (scheme?.toLowerCase() === "basic")
      this.add(Buffer.from(credentials, "base64").toString().split(":").slice(1).join(":"));
    if (/^\[\s*["']/.test(value)) for (const item of value.match(/[^"'\s,[\]]+/g) ?? []) this.add(item);
  }

  addHeaders(headers: IncomingHttpHeaders, isSecret: NameTest): void {
    for (const name in headers) {
      if (!isSecret(name)) continue;
      const value = String(headers[name]);
      if (name === "cookie") this.addCookies(value, isSecret);
      else this.addWithParts(value);
    }
  }

  /** Other cookies hold languages, paths and ids, which are no secret where they stand alone. */
  addCookies(header: string, isSecret: NameTest): void {
    for (const cookie of header.split(/[;\n]/)) {
      const at = cookie.indexOf("=");
      this.add(at > 0 && isSecret(cookie.slice(0, at).trim()) ? cookie.slice(at + 1).trim() : "");
    }
  }
}
