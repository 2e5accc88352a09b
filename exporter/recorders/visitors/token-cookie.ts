// The first-party cookie that tells visitors apart: set on responses, or only by the pixel route.
import type { IncomingMessage, ServerResponse } from "node:http";
import { parseCookie, stringifySetCookie } from "cookie";
import { clock } from "../../../config/clock";
import type { Config } from "../../../config/schema";
import type { TokenCookie } from "../../../config/sections/visitors";
import { clientResolver } from "../../map/client-address";
import { requestSite } from "../../map/site";
import { splitTarget } from "../../map/target";
import { addressDigest } from "../../map/visitor";
import { type Facts, headerOf } from "../../runtime/facts";
import type { Hooks } from "../hooks";
import { isToken, PendingTokens } from "./pending-tokens";
import { addCookieUnlessPublic } from "./set-cookie";

type Caller = Pick<Facts, "headers" | "peerAddress" | "scheme" | "localPort">;

/** A GIF of one transparent pixel. */
const PIXEL = Buffer.from("R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==", "base64");

export function tokenCookieHooks(config: Config, cookie: TokenCookie): Hooks {
  const { name, domain, sameSite, pixel } = cookie;
  const attributes = {
    name,
    domain,
    sameSite,
    maxAge: Math.ceil(cookie.maxAge / 1000),
    path: "/",
    httpOnly: true,
  };
  // Browsers drop these cookies unless they are Secure.
  const mustBeSecure = sameSite === "none" || /^__(Secure|Host)-/i.test(name);
  const resolveClient = clientResolver(config.trustProxy);
  const pendingTokens = new PendingTokens(config.visitors.rotate === "daily");

  /** Gives the token that the request is stored under and, for a client without the cookie, a way to make one. */
  function recognise(caller: Caller, now: number): { token: string; makeCookie?: () => string } {
    const { ip, viaProxy } = resolveClient(caller);
    const address = addressDigest(caller, ip);
    const sent = parseCookie(headerOf(caller, "cookie"))[name] ?? "";
    if (isToken(sent)) {
      pendingTokens.noteReturned(address, sent);
      return { token: sent };
    }
    const { storedAs, issue } = pendingTokens.arrive(address, now);
    const makeCookie = (): string => {
      const secure = cookie.secure ?? (mustBeSecure || requestSite(caller, viaProxy).scheme === "https");
      return stringifySetCookie({ ...attributes, value: issue(), secure });
    };
    return { token: storedAs, makeCookie };
  }

  function servePixel(
    { method, url = "", headers, socket }: IncomingMessage,
    response: ServerResponse,
  ): boolean {
    if ((method !== "GET" && method !== "HEAD") || splitTarget(url).path !== pixel) return false;
    const scheme = "encrypted" in socket ? "https" : "http";
    const caller = { headers, scheme, peerAddress: socket.remoteAddress ?? "", localPort: 0 };
    const { makeCookie } = recognise(caller, clock.now());
    response.writeHead(200, {
      "content-type": "image/gif",
      "content-length": PIXEL.length,
      "cache-control": "private, no-store",
      ...(makeCookie && { "set-cookie": makeCookie() }),
    });
    response.end(PIXEL);
    return true;
  }

  return {
    ...(pixel && { intercept: servePixel }),
    onStart({ facts, response }) {
      const { token, makeCookie } = recognise(facts, facts.timestamp);
      facts.visitorToken = token;
      if (makeCookie && response && !pixel) addCookieUnlessPublic(response, makeCookie);
    },
  };
}
