import ipaddr from "ipaddr.js";
import type { Config } from "../../config/schema";
import type { RequestRow } from "../../schema/tables";
import { visitorDigest } from "../../schema/visit-terms";
import type { Client } from "./client-address";
import type { RequestFacts } from "./facts";
import { NO_TEXTS } from "./text";

export type Visitor = Pick<RequestRow, "visitor" | "visitor_kind" | "ip" | "country" | "cookies">;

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

/** Who sent the request, as far as the config lets us keep that. */
export function visitorMapper(config: Config): (facts: RequestFacts, client: Client) => Visitor {
  return (facts, { ip }) => ({
    visitor: visitorDigest(`${ip} ${facts.header("user-agent")}`),
    visitor_kind: config.visitors.rotate === "daily" ? "daily" : "address",
    ip: keptAddress(config, ip),
    country: "",
    cookies: NO_TEXTS,
  });
}
