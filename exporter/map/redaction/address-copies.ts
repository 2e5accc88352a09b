// Where addresses are not to be kept whole, stored headers, log lines and errors must not keep them either.
import type { Facts, Payload } from "../../runtime/facts";
import { REDACTED } from "./ranges";
import { rewriteMap } from "./request-texts";

/** X-Forwarded-For, Forwarded, X-Real-IP, CF-Connecting-IP, CloudFront-Viewer-Address and their like. */
const ADDRESS_HEADER = /(?:forwarded(?:-for)?|-(?:client)?ip(?:v[46])?|-addr(?:ess)?)$/;

function withoutAddressHeaders(payload: Payload): Payload {
  const headers = Object.entries(payload.request_headers);
  const kept = headers.map(([name, value]) => [name, ADDRESS_HEADER.test(name) ? REDACTED : value]);
  return { ...payload, request_headers: Object.fromEntries(kept) };
}

/** `ip` is the client's canonical address. */
export function withoutAddressCopies(facts: Facts, ip: string): Facts {
  const clean = (text: string): string =>
    ip !== "" && text.includes(ip)
      ? text.replace(new RegExp(`(?<![\\da-f])${ip.replaceAll(".", "\\.")}(?![\\da-f])`, "g"), REDACTED)
      : text;
  const entries = facts.entries.map((entry) => ({
    ...entry,
    message: clean(entry.message),
    data: rewriteMap(entry.data, clean),
  }));
  return { ...facts, entries, payload: facts.payload && withoutAddressHeaders(facts.payload) };
}
