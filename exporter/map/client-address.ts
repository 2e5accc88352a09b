import { isIPv4 } from "node:net";
import type { Config } from "../../config/schema";
import { asAddress } from "../../schema/visit-terms";
import { type Facts, headerOf } from "../runtime/facts";
import { memoize } from "../runtime/memo";

/** The other end of the connection, and what it claims. */
export type Peer = Pick<Facts, "peerAddress" | "headers">;

export interface Client {
  /** Canonical text, or `""` if not even the peer has an address (a Unix socket). */
  ip: string;
  /** Whether the peer is a trusted proxy, whose X-Forwarded-* and CDN headers may be believed. */
  viaProxy: boolean;
}

const MAX_HOPS = 32;
const CACHED_ADDRESSES = 1000;
const LONGEST_CLAIM = 100;
/** Stands in for a peer on a Unix socket, which is as local as a peer can be. */
const LOOPBACK = "127.0.0.1";

/** Accepts ports, brackets, quotes, zone ids and IPv4 mapped into IPv6. Gives `""` for anything else. */
export function canonicalAddress(text: string): string {
  if (isIPv4(text)) return text;
  if (text.startsWith("::ffff:") && isIPv4(text.slice(7))) return text.slice(7);
  const bare = text
    .trim()
    .replace(/^"(.*)"$/, "$1")
    .replace(/^\[(.*)\](?::\w+)?$|^([\d.]+):\w+$/, "$1$2");
  return asAddress(bare) ?? "";
}

/** The claimed addresses, client first. Only one header is read, so a client cannot outbid the one a proxy writes. */
function forwardedChain(facts: Peer): string[] {
  const forwardedFor = headerOf(facts, "x-forwarded-for");
  if (forwardedFor) return forwardedFor.includes(",") ? forwardedFor.split(",") : [forwardedFor];
  const forwarded = headerOf(facts, "forwarded");
  if (forwarded) return forwarded.split(",").map((hop) => /(?:^|;)\s*for=([^;]*)/i.exec(hop)?.[1] ?? "");
  const realIp = headerOf(facts, "x-real-ip");
  return realIp ? [realIp] : [];
}

/** Walks from the peer towards the client for as long as each hop is trusted. Junk ends the walk. */
export function clientResolver(isTrusted: Config["trustProxy"]): (facts: Peer) => Client {
  const describePeer = memoize((peer): Client => {
    const ip = canonicalAddress(peer);
    return { ip, viaProxy: isTrusted(ip || LOOPBACK, 0) };
  }, CACHED_ADDRESSES);
  // Only IPv6 is slow enough to be worth a cache.
  const canonicalClaim = memoize(canonicalAddress, CACHED_ADDRESSES);
  return (facts) => {
    const peer = describePeer(facts.peerAddress);
    if (!peer.viaProxy) return peer;
    const chain = forwardedChain(facts);
    let { ip } = peer;
    for (let hop = 1; hop <= MAX_HOPS; hop++) {
      const claim = (chain.pop() ?? "").slice(0, LONGEST_CLAIM);
      const claimed = claim.includes(":") ? canonicalClaim(claim) : canonicalAddress(claim.trim());
      if (claimed === "") break;
      ip = claimed;
      if (chain.length === 0 || !isTrusted(ip, hop)) break;
    }
    return { ip, viaProxy: true };
  };
}
