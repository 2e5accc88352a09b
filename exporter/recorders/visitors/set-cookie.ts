// Adds a cookie at the last moment, when the app's own headers are final, however it has set them.
import type { ServerResponse } from "node:http";
import { clock } from "../../../config/clock";
import { guard } from "../../runtime/report";
import { wrapMethod } from "../../runtime/wrap-method";

type Header = [name: string, value: unknown];

/** Caches in front of the app obey these before Cache-Control. */
const FOR_CDNS = /^(?:[\w-]*cdn-cache-control|surrogate-control)$/;
const ALLOWS_SHARING = /(?:^|,)\s*(?:public|s-maxage|max-age\s*=\s*"?0*[1-9])/i;
const FORBIDS_SHARING = /(?:^|,)\s*(?:private|no-store)\s*(?:,|$)/i;

const isSetCookie = (name: string): boolean => name.toLowerCase() === "set-cookie";

/** `writeHead` takes an object, a list of pairs, or a flat list of names and values. */
function toPairs(given: object): Header[] {
  if (!Array.isArray(given)) return Object.entries(given);
  if (Array.isArray(given[0])) return [...given];
  return given.flatMap((name, at): Header[] => (at % 2 === 0 ? [[name, given[at + 1]]] : []));
}

function inFormOf(given: object, pairs: Header[]): object {
  if (!Array.isArray(given)) return Object.fromEntries(pairs);
  return Array.isArray(given[0]) ? pairs : pairs.flat();
}

/** A shared cache would hand the cookie to everyone, or stop caching the response. */
function isPubliclyCacheable(response: ServerResponse, given: Header[]): boolean {
  const headers = new Map<string, string>();
  for (const [name, value] of given) {
    const key = name.toLowerCase();
    headers.set(key, headers.has(key) ? `${headers.get(key)},${value}` : String(value));
  }
  for (const [name, value] of Object.entries(response.getHeaders()))
    if (!headers.has(name)) headers.set(name, String(value));

  for (const [name, value] of headers)
    if (FOR_CDNS.test(name) && ALLOWS_SHARING.test(value) && !FORBIDS_SHARING.test(value)) return true;
  const control = headers.get("cache-control") ?? "";
  if (FORBIDS_SHARING.test(control)) return false;
  return ALLOWS_SHARING.test(control) || Date.parse(headers.get("expires") ?? "") > clock.now();
}

/** Under the name as the app spelt it, which HTTP/2 does not keep. */
function cookiesSetBefore(response: ServerResponse & { getRawHeaderNames?(): string[] }): Header {
  const name = response.getRawHeaderNames?.().find(isSetCookie) ?? "Set-Cookie";
  return [name, response.getHeader(name) ?? []];
}

/** The arguments for `writeHead`. The app's objects may be shared between responses, so they are copied. */
function withCookie(response: ServerResponse, args: unknown[], makeCookie: () => string): unknown[] {
  const at = typeof args[1] === "string" || args[2] ? 2 : 1;
  const given = args[at] ?? {};
  if (response.headersSent || typeof given !== "object") return args;
  const pairs = toPairs(given);
  // A cache copies the headers of a 304 into the response it holds, which may be public.
  if (Number(args[0]) === 304 || isPubliclyCacheable(response, pairs)) return args;

  // What is given here replaces what was set before, so ours joins whichever will be sent.
  const last = pairs.findLastIndex(([name]) => isSetCookie(name));
  const [name, own] = pairs[last] ?? cookiesSetBefore(response);
  pairs[last < 0 ? pairs.length : last] = [name, [own, makeCookie()].flat()];
  return [...args.slice(0, 1), ...(at === 2 ? [args[1]] : []), inFormOf(given, pairs)];
}

export function addCookieUnlessPublic(response: ServerResponse, makeCookie: () => string): void {
  const writeHead = wrapMethod(response, "writeHead", function (...args): unknown {
    return writeHead.apply(this, guard(() => withCookie(response, args, makeCookie)) ?? args);
  });
}
