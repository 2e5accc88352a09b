import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Reader, Response } from "mmdb-lib";
import { describeError } from "../../config/errors";
import type { Config } from "../../config/schema";
import { type Facts, headerOf } from "../runtime/facts";
import { memoize } from "../runtime/memo";
import { guard, report } from "../runtime/report";
import type { Client } from "./client-address";

/** Where the makers of MMDB files put the code. */
interface PlaceRecord {
  country?: string | { iso_code?: string };
  country_code?: string;
}

const CACHED_ADDRESSES = 5000;

/** CDNs write XX or ZZ where they do not know, and T1 for Tor. */
function countryCode(text: unknown): string {
  return typeof text === "string" && /^(?!xx|zz)[a-z]{2}$/i.test(text) ? text.toUpperCase() : "";
}

function readDatabase(file: string): Reader<Response> {
  const bytes = readFileSync(file);
  const mmdb: typeof import("mmdb-lib") = require("mmdb-lib");
  try {
    const reader = new mmdb.Reader(bytes);
    if (reader.metadata.searchTreeSize < bytes.length) return reader;
  } catch {
    // The library's words, about offsets and types, would not help.
  }
  throw new Error("it is not a whole MMDB file (an archive must be unpacked first)");
}

/** A file that cannot be read costs the countries, not the requests. */
function openDatabase(file: string): ((ip: string) => string) | undefined {
  try {
    const reader = readDatabase(file);
    return memoize((ip) => {
      // An IPv4 database would answer for the first 32 bits of an IPv6 address.
      if (ip === "" || (reader.metadata.ipVersion === 4 && ip.includes(":"))) return "";
      const { country, country_code } = (guard(() => reader.get(ip)) ?? {}) as PlaceRecord;
      return countryCode(country_code ?? (typeof country === "string" ? country : country?.iso_code));
    }, CACHED_ADDRESSES);
  } catch (error) {
    report(new Error(`"visitors.country.mmdb": no countries from ${file}: ${describeError(error)}`));
    return undefined;
  }
}

/** Gives a two-letter code, or `""`. Any client can send the header, so it counts only from a trusted proxy. */
export function countryFinder({ visitors, baseDir }: Config): (facts: Facts, client: Client) => string {
  const { header, mmdb } = visitors.country;
  const lookUp = mmdb ? openDatabase(resolve(baseDir, mmdb)) : undefined;
  return (facts, { ip, viaProxy }) =>
    (header && viaProxy && countryCode(headerOf(facts, header))) || (lookUp?.(ip) ?? "");
}
