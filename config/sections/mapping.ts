import type { IncomingHttpHeaders } from "node:http";
import proxyAddress from "proxy-addr";
import * as v from "valibot";
import {
  callback,
  converted,
  isPlainObject,
  list,
  method,
  objectOnly,
  oneOf,
  pattern,
  routeSelector,
  section,
  text,
} from "../values";

/** What a function in the config learns about a finished request. */
export interface RequestSummary {
  method: string;
  path: string;
  query: string;
  route: string;
  status: number;
  /** Empty for a request that is already stored. */
  headers: IncomingHttpHeaders;
}

const pathPrefix = v.pipe(
  v.string("a path prefix, a RegExp, { route, methods, match } or a function"),
  v.startsWith("/", 'a path prefix that starts with "/" (in JSON, write a pattern as { "match": "…" })'),
);

const ignoreSelector = v.pipe(
  section({ ...routeSelector, match: v.optional(pattern) }),
  v.check(
    (rule) => Boolean(rule.route ?? rule.methods ?? rule.match),
    "at least one of route, methods, match",
  ),
);

const ignoreRule = oneOf((input) => {
  if (typeof input === "function") return callback<(request: RequestSummary) => boolean>();
  if (input instanceof RegExp)
    return v.pipe(
      v.instance(RegExp),
      v.transform((match) => v.parse(pattern, match)),
    );
  return isPlainObject(input) ? ignoreSelector : pathPrefix;
});

const milliseconds = v.optional(v.number("a number of milliseconds"));
const durationRange = v.pipe(
  section({ lt: milliseconds, lte: milliseconds, eq: milliseconds, gte: milliseconds, gt: milliseconds }),
  v.check((range) => Object.keys(range).length > 0, "at least one of lt, lte, eq, gte, gt"),
);

const anyMethod = oneOf((input) =>
  /^(any|\*)$/i.test(String(input))
    ? v.pipe(
        v.string(),
        v.transform(() => undefined),
      )
    : method,
);

/** Gives a function that says whether the address, `hop` steps from the app, is a proxy to believe. */
const trustProxy = converted<boolean | number | string | string[], (address: string, hop: number) => boolean>(
  'false, a hop count, or addresses, CIDRs, "loopback", "linklocal", "uniquelocal"',
  (input) => {
    if (typeof input === "boolean") return () => input;
    if (typeof input === "number")
      return Number.isInteger(input) && input >= 0 ? (_, hop) => hop < input : undefined;
    return proxyAddress.compile(typeof input === "string" ? input.split(/\s*,\s*/) : (input as string[]));
  },
);

export const mappingKeys = {
  ignore: v.optional(list(ignoreRule), []),
  labels: v.optional(
    list(
      section({
        method: v.optional(anyMethod),
        match: pattern,
        label: text,
        /** Counts a visit to a resource of this type, with the first capture as its id. */
        visit: v.optional(text),
      }),
    ),
    [],
  ),
  traits: v.optional(list(section({ match: pattern, name: text })), []),
  durationTags: v.optional(objectOnly(v.record(text, durationRange)), {
    fast: { lt: 250 },
    normal: { gte: 250, lt: 500 },
    slow: { gte: 500, lt: 1000 },
    critical: { gte: 1000 },
  }),
  trustProxy: v.optional(trustProxy, ["loopback", "linklocal", "uniquelocal"]),
};
