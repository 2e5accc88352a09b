import { type Facts, headerOf } from "../runtime/facts";
import { memoize } from "../runtime/memo";

/** The site that the client asked for, which behind a trusted proxy is the proxy's. */
export interface Site {
  scheme: string;
  host: string;
  port: number;
}

const DEFAULT_PORT: Record<string, number> = { http: 80, https: 443 };

const splitAuthority = memoize((authority): { host: string; port: number } => {
  const [, host = "", port] = /^(\[[\da-f:.]+\]|[\w.-]{1,253})(?::(\d{1,5}))?$/i.exec(authority) ?? [];
  return { host: host.toLowerCase(), port: Number(port) < 65_536 ? Number(port) : 0 };
}, 200);

function firstValue(header: string): string {
  return header === "" ? "" : (header.split(",", 1)[0] ?? "").trim();
}

export function requestSite(facts: Pick<Facts, "headers" | "scheme" | "localPort">, viaProxy: boolean): Site {
  const claimedScheme = viaProxy ? firstValue(headerOf(facts, "x-forwarded-proto")).toLowerCase() : "";
  const scheme = claimedScheme === "http" || claimedScheme === "https" ? claimedScheme : facts.scheme;
  const claimedHost = viaProxy ? firstValue(headerOf(facts, "x-forwarded-host")) : "";
  const { host, port } = splitAuthority(
    (claimedHost || headerOf(facts, ":authority") || headerOf(facts, "host")).slice(0, 300),
  );
  return { scheme, host, port: port || (host ? DEFAULT_PORT[scheme] : undefined) || facts.localPort };
}

/** The referring site without "www.", or `""` for a link within the site. */
export function referrerHost(referrer: string, ownHost: string): string {
  if (referrer === "") return "";
  const host =
    /^[a-z][\w+.-]*:\/\/(?:[^/?#@]*@)?(?:www\.)?(\[[\da-f:.]+\]|[^/?#:]{1,253})/i
      .exec(referrer)?.[1]
      ?.toLowerCase() ?? "";
  return host === ownHost || `www.${host}` === ownHost ? "" : host;
}
