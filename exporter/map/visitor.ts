import ipaddr from "ipaddr.js";
import type { Config } from "../../config/schema";
import type { RequestRow } from "../../schema/tables";
import { visitorDigest } from "../../schema/visit-terms";
import { type Facts, headerOf } from "../runtime/facts";
import { memoize } from "../runtime/memo";
import { emptyTextMap, fromWire, NO_TEXTS } from "../runtime/text";
import { LIMITS } from "./limits";
import { cookieRedactor } from "./redaction/cookies";

export type VisitorIdentity = Pick<RequestRow, "visitor" | "visitor_kind" | "ip">;

/** Whether a cookie of that name is stored. Our own token never is: it would let a reader pose as the visitor. */
export function keepsCookie({ visitors }: Pick<Config, "visitors">, name: string): boolean {
  return name !== visitors.cookie?.name && visitors.storeCookies.some((pattern) => pattern.test(name));
}

/** The network of a canonical address: its first 24 bits, or 48 for IPv6. */
export function maskAddress(ip: string): string {
  if (!ip.includes(":")) return ip.replace(/\d+$/, "0");
  return new ipaddr.IPv6([...ipaddr.IPv6.parse(ip).parts.slice(0, 3), 0, 0, 0, 0, 0]).toRFC5952String();
}

/** As much of a canonical address as the config lets us store. */
export function keptAddress({ visitors }: Pick<Config, "visitors">, ip: string): string {
  if (visitors.ip === "whole") return ip;
  return visitors.ip === "masked" ? maskAddress(ip) : "";
}

/** Marks a `visitorToken` that the client neither sent nor was given: only its address suggests it. */
export const PRESUMED = "?";

/** A visitor's requests come in runs, so most need no hashing. */
const latestAt = memoize((): { userAgent?: string; digest: string } => ({ digest: "" }), 1000);

/** From the whole address, so that visitors stay distinct however little of it is stored. */
export function addressDigest(facts: Pick<Facts, "headers">, ip: string): string {
  const userAgent = headerOf(facts, "user-agent");
  if (userAgent.length > LIMITS.userAgent) return visitorDigest(`${ip} ${userAgent}`);
  const latest = latestAt(ip);
  if (latest.userAgent !== userAgent) {
    latest.userAgent = userAgent;
    latest.digest = visitorDigest(`${ip} ${userAgent}`);
  }
  return latest.digest;
}

export function identifyVisitor(config: Config, facts: Facts, ip: string): VisitorIdentity {
  const token = facts.visitorToken;
  const kept = keptAddress(config, ip);
  if (token === "") {
    const kind = config.visitors.rotate === "daily" ? "daily" : "address";
    return { visitor: addressDigest(facts, ip), visitor_kind: kind, ip: kept };
  }
  const kind = token.startsWith(PRESUMED) ? "address" : "token";
  return { visitor: visitorDigest(token.replace(PRESUMED, "")), visitor_kind: kind, ip: kept };
}

export function cookieKeeper(config: Config): (facts: Facts) => RequestRow["cookies"] {
  if (config.visitors.storeCookies.length === 0) return () => NO_TEXTS;
  const { parseCookie }: typeof import("cookie") = require("cookie");
  const redact = cookieRedactor(config);
  return (facts) => {
    const kept = emptyTextMap();
    for (const [name, value = ""] of Object.entries(parseCookie(fromWire(headerOf(facts, "cookie")))))
      if (keepsCookie(config, name)) kept[name] = redact(name, value);
    return kept;
  };
}
