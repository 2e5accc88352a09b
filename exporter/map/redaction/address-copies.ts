// Where addresses are not to be kept whole, stored headers, log lines and errors must not keep them either.
import type { RequestFacts } from "../../runtime/facts";
import { REDACTED } from "./redact";
import { rewriteMap } from "./request-texts";

/** X-Forwarded-For, Forwarded, X-Real-IP, CF-Connecting-IP, CloudFront-Viewer-Address and their like. */
const ADDRESS_HEADER = /(?:forwarded(?:-for)?|-(?:client)?ip(?:v[46])?|-addr(?:ess)?)$/;

/** Changes the facts in place. `ip` is the client's canonical address. */
export function removeAddressCopies({ payload, entries }: RequestFacts, ip: string): void {
  if (payload) {
    const headers = Object.entries(payload.request_headers);
    payload.request_headers = Object.fromEntries(
      headers.map(([name, value]) => [name, ADDRESS_HEADER.test(name) ? REDACTED : value]),
    );
  }
  if (ip === "") return;
  const clean = (text: string): string =>
    text.includes(ip)
      ? text.replace(new RegExp(`(?<![\\da-f])${ip.replaceAll(".", "\\.")}(?![\\da-f])`, "g"), REDACTED)
      : text;
  for (const entry of entries) {
    entry.message = clean(entry.message);
    entry.data = rewriteMap(entry.data, clean);
  }
}
