import type { IncomingMessage } from "node:http";
import * as v from "valibot";
import { callback, duration, flag, list, oneOf, pattern, section, text } from "../values";

// biome-ignore lint/suspicious/noExplicitAny: frameworks and middleware add their own properties, like `user`.
type UserOf = (request: IncomingMessage & Record<string, any>) => unknown;

const httpToken = (expected: string): v.GenericSchema<string> =>
  v.pipe(v.string(expected), v.regex(/^[\w!#$%&'*+.^`|~-]+$/, expected));

const tokenCookie = v.pipe(
  section({
    name: v.optional(httpToken("a cookie name"), "reqhouse_visitor"),
    maxAge: v.optional(duration, "1y"),
    domain: v.optional(
      v.pipe(text, v.regex(/^\.?[a-z\d-]+(\.[a-z\d-]+)*$/i, 'a domain such as "example.com"')),
    ),
    sameSite: v.optional(v.picklist(["lax", "strict", "none"], '"lax", "strict" or "none"'), "lax"),
    /** By default, whenever the request came over HTTPS. */
    secure: v.optional(flag),
    /** With a path here, only that route sets the cookie. */
    pixel: v.optional(v.pipe(text, v.regex(/^\/[^?#\s]*$/, 'a path such as "/pixel.gif"'))),
  }),
  v.check(({ name, domain }) => !(domain && /^__Host-/i.test(name)), 'no domain on a "__Host-" cookie'),
);

export type TokenCookie = v.InferOutput<typeof tokenCookie>;

const cookieSwitch = v.pipe(
  v.boolean("true, false or an object"),
  v.transform((isOn) => (isOn ? v.parse(tokenCookie, {}) : undefined)),
);

const headerName = v.pipe(httpToken('a header name such as "cf-ipcountry"'), v.toLowerCase());

const counters = section({
  /** Only these types of visitor count. By default, all. */
  visitorTypes: v.optional(list(text)),
  /** Whether visitors known only by their address count. By default, as `visitorTypes` says. */
  addresses: v.optional(flag),
  /** Whether a label rule counts bots. */
  bots: v.optional(flag, false),
  /** Whether a label rule counts responses with a status of 400 or more. */
  failures: v.optional(flag, false),
  /** How long `await visit()` waits for the store. The default depends on where it is called. */
  timeout: v.optional(duration),
  /** How long a client may reuse an answer. By default, not at all. */
  cache: v.optional(duration),
});

export const visitorKeys = {
  visitors: v.optional(
    section({
      /** "daily" changes the key of the cookieless hash at midnight UTC. */
      rotate: v.optional(v.picklist(["never", "daily"], '"never" or "daily"'), "never"),
      cookie: v.optional(oneOf((input) => (typeof input === "object" ? tokenCookie : cookieSwitch))),
      /** Gives the user's id, once the response is over. `identify()` wins over it. */
      user: v.optional(callback<UserOf>()),
      /** Cookies whose names match are stored. */
      storeCookies: v.optional(list(pattern), []),
      ip: v.optional(v.picklist(["whole", "masked", "none"], '"whole", "masked" or "none"'), "whole"),
      country: v.optional(section({ header: v.optional(headerName), mmdb: v.optional(text) }), {}),
      counters: v.optional(counters, {}),
    }),
    {},
  ),
};
