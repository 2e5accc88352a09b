// The first-party cookie that tells visitors apart: set on responses, or only by the pixel route.
import type { IncomingMessage, ServerResponse } from "node:http";
import { parseCookie, stringifySetCookie } from "cookie";
import type { TokenCookie } from "../../../config/sections/visitors";
import { clientResolver } from "../../map/client-address";
import { requestOrigin } from "../../map/site";
import { splitTarget } from "../../map/target";
import { addressDigest } from "../../map/visitor";
import { RequestFacts } from "../../runtime/facts";
import type { Feature, FeatureSetup } from "../hooks";
import { isToken, Newcomers } from "./pending-tokens";
import { addCookieUnlessPublic } from "./set-cookie";

/** A GIF of one transparent pixel. */
const PIXEL = Buffer.from("R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==", "base64");

export function tokenFeature({ config, identity }: FeatureSetup, cookie: TokenCookie): Feature {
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
  const newcomers = new Newcomers(config.visitors.rotate === "daily");

  /** Sets the request's token. For a client without the cookie, gives the function that makes one. */
  function recognise(facts: RequestFacts): (() => string) | undefined {
    const { ip, viaProxy } = resolveClient(facts);
    const address = addressDigest(facts, ip);
    const sent = parseCookie(facts.header("cookie"))[name] ?? "";
    if (isToken(sent)) {
      facts.visitorToken = sent;
      newcomers.noteReturned(address, sent);
      return undefined;
    }
    const { storedAs, issue } = newcomers.arrive(address, facts.timestamp);
    facts.visitorToken = storedAs;
    return () => {
      const secure = cookie.secure ?? (mustBeSecure || requestOrigin(facts, viaProxy).scheme === "https");
      return stringifySetCookie({ ...attributes, value: issue(), secure });
    };
  }

  function servePixel(
    { method, url = "", headers, socket }: IncomingMessage,
    response: ServerResponse,
  ): boolean {
    if ((method !== "GET" && method !== "HEAD") || splitTarget(url).path !== pixel) return false;
    const facts = new RequestFacts(identity, "live", Date.now(), "");
    facts.headers = headers;
    facts.peerAddress = socket.remoteAddress ?? "";
    facts.scheme = "encrypted" in socket ? "https" : "http";
    const makeCookie = recognise(facts);
    response.writeHead(200, {
      "content-type": "image/gif",
      "content-length": PIXEL.length,
      "cache-control": "private, no-store",
      ...(makeCookie && { "set-cookie": makeCookie() }),
    });
    response.end(PIXEL);
    return true;
  }

  if (pixel) return { intercept: servePixel, onStart: ({ facts }) => void recognise(facts) };
  return {
    onStart({ facts, response }) {
      const makeCookie = recognise(facts);
      if (makeCookie && response) addCookieUnlessPublic(response, makeCookie);
    },
  };
}
