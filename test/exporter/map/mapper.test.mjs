import { isIP } from "node:net";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadConfig } from "../../../dist/config/load.js";
import { canonicalAddress } from "../../../dist/exporter/map/client-address.js";
import { setErrorHandler } from "../../../dist/exporter/runtime/report.js";
import { cut, percentDecode } from "../../../dist/exporter/runtime/text.js";
import { makeFacts, mapperOf } from "../../support/seed.mjs";

function mapperFor(options) {
  const map = mapperOf(loadConfig(options));
  return (fields) => map(makeFacts(fields))?.request;
}

const standard = mapperFor();
const check = (...property) => fc.assert(fc.property(...property), { seed: 7, numRuns: 200 });

describe("labels", () => {
  const map = mapperFor({
    labels: [
      { method: "post", match: "^/articles", label: "write" },
      { method: "GET", match: /^\/articles\/([^/?]+)(\/edit)?(?:\?page=(\d+))?/g, label: "article" },
      { method: "any", match: "^/a", label: "rest" },
    ],
  });

  test.each([
    ["POST", "/articles/1", "write", []],
    ["GET", "/articles/caf%C3%A9?page=2", "article", ["café", "", "2"]],
    ["GET", "/articles/100%zz%25/edit", "article", ["100%zz%", "/edit", ""]],
    ["PUT", "/articles/1", "rest", []],
    ["GET", "/b", "", []],
  ])("%s %s is %j", (method, target, label, captures) => {
    expect(map({ method, target })).toMatchObject({ label, captures });
  });
});

test("traits: every rule that matches, and the built-in parameters", () => {
  const map = mapperFor({
    traits: [
      { match: /[?&]invite=([\w%]+)/, name: "invite" },
      { match: "^/beta", name: "area" },
      { match: "^/nowhere", name: "never" },
    ],
  });
  const query =
    "utm_source=a+b&utm_medium=m&utm_campaign=%C3%A9&utm_term=t&utm_content=c&gclid=g&placement=p";
  expect({
    ...map({ target: `/beta?invite=x%20y&${query}&not_utm_source=z&utm_source=second` }).traits,
  }).toEqual({
    invite: "x y",
    area: "/beta",
    utm_source: "a b",
    utm_medium: "m",
    utm_campaign: "é",
    utm_term: "t",
    utm_content: "c",
    gclid: "g",
    placement: "p",
  });
});

describe("duration tags", () => {
  test.each([
    [0, "fast"],
    [249.999, "fast"],
    [250, "normal"],
    [499.999, "normal"],
    [500, "slow"],
    [1000, "critical"],
  ])("%d ms is %s by default", (durationMs, tag) => {
    expect(standard({ durationMs }).duration_tags).toEqual([tag]);
  });

  test("all five comparisons, overlapping", () => {
    const map = mapperFor({
      durationTags: { lt: { lt: 10 }, lte: { lte: 10 }, eq: { eq: 10 }, gte: { gte: 10 }, gt: { gt: 10 } },
    });
    expect([9, 10, 10.2, 11].map((durationMs) => map({ durationMs }).duration_tags)).toEqual([
      ["lt", "lte"],
      ["lte", "eq", "gte"],
      ["eq", "gte", "gt"],
      ["gte", "gt"],
    ]);
  });

  test("none for a duration that is unknown or no latency", () => {
    expect(standard({ durationMs: undefined })).toMatchObject({ timing: "unknown", duration_tags: [] });
    expect(standard({ longLived: true })).toMatchObject({ timing: "long_lived", duration_tags: [] });
  });
});

describe("ignore", () => {
  const map = mapperFor({
    ignore: [
      "/health",
      /\.map$/,
      { match: "[?&]ping" },
      { route: "/admin/*" },
      { route: "/users/:id", methods: ["get"] },
      ({ headers, status }) => headers["x-probe"] === "1" && status === 200,
    ],
  });

  test.each([
    [{ target: "/health/live" }, true],
    [{ target: "/api/health" }, false],
    [{ target: "/app.js.map?v=2" }, true],
    [{ target: "/a?x=1&ping" }, true],
    [{ target: "/admin/7", route: "/admin/:section" }, true],
    [{ target: "/admin/missing" }, true],
    [{ target: "/administrator" }, false],
    [{ target: "/users/ann", route: "/users/:id" }, true],
    [{ target: "/users/7" }, true],
    [{ target: "/users/7", route: "/users/:id", method: "DELETE" }, false],
    [{ target: "/users/7", route: "/:kind/:id" }, false],
    [{ headers: { "x-probe": "1" } }, true],
    [{ headers: { "x-probe": "1" }, status: 500 }, false],
  ])("%j: %s", (fields, isIgnored) => {
    expect(map(fields) === undefined).toBe(isIgnored);
  });

  test("a function that throws is reported, and the request kept", () => {
    const errors = [];
    setErrorHandler((error) => errors.push(error.message));
    expect(mapperFor({ ignore: [() => JSON.parse("{")] })({ target: "/a" }).path).toBe("/a");
    expect(errors).toHaveLength(1);
  });
});

describe("the client address", () => {
  const behind = (headers, options, peerAddress = "::ffff:10.0.0.1") =>
    mapperFor(options)({ peerAddress, headers }).ip;

  test.each([
    ["192.0.2.1, 203.0.113.9", "203.0.113.9"],
    ["192.0.2.1,203.0.113.9, 10.1.1.1, 192.168.0.2", "203.0.113.9"],
    ["203.0.113.9:4711", "203.0.113.9"],
    ["[2001:DB8:0:0:0:0:0:1]:443", "2001:db8::1"],
    ["2001:0db8::0001", "2001:db8::1"],
    ["::ffff:203.0.113.9", "203.0.113.9"],
    ["::FFFF:cb00:7109", "203.0.113.9"],
    ["fe80::1%eth0", "fe80::1"],
    ["unknown", "10.0.0.1"],
    ["203.0.113.9, <script>", "10.0.0.1"],
    ["0x7f.1", "10.0.0.1"],
    ["999.1.1.1", "10.0.0.1"],
  ])("X-Forwarded-For: %s gives %s", (forwardedFor, ip) => {
    expect(behind({ "x-forwarded-for": forwardedFor })).toBe(ip);
  });

  test("Forwarded and X-Real-IP serve where X-Forwarded-For is missing", () => {
    expect(behind({ forwarded: 'for=192.0.2.1, proto=https;For="[2001:db8::7]:80"' })).toBe("2001:db8::7");
    expect(behind({ forwarded: "junk" })).toBe("10.0.0.1");
    expect(behind({ "x-real-ip": "203.0.113.9" })).toBe("203.0.113.9");
  });

  test("only trusted hops are believed", () => {
    const headers = { "x-forwarded-for": "192.0.2.1, 198.51.100.2, 203.0.113.9" };
    expect(behind(headers, {}, "198.51.100.77")).toBe("198.51.100.77");
    expect(behind(headers, { trustProxy: false })).toBe("10.0.0.1");
    expect(behind(headers, { trustProxy: 2 })).toBe("198.51.100.2");
    expect(behind(headers, { trustProxy: ["10.0.0.0/8", "203.0.113.0/24"] })).toBe("198.51.100.2");
    expect(behind(headers, {}, "")).toBe("203.0.113.9");
  });

  test("has one text, whatever the spelling", () => {
    check(fc.ipV6(), (address) => {
      const canonical = canonicalAddress(address);
      expect(isIP(canonical)).not.toBe(0);
      expect(canonicalAddress(`"[${address.toUpperCase()}]:80"`)).toBe(canonical);
      // The URL parser is an independent writer of RFC 5952 text.
      if (isIP(canonical) === 6) expect(`[${canonical}]`).toBe(new URL(`http://[${address}]`).hostname);
    });
  });
});

test("host, scheme and port are the proxy's only when it is trusted", () => {
  const headers = {
    host: "App.Internal:3000",
    "x-forwarded-host": "shop.example",
    "x-forwarded-proto": "https",
  };
  expect(standard({ headers, peerAddress: "127.0.0.1" })).toMatchObject({
    host: "shop.example",
    scheme: "https",
    port: 443,
  });
  expect(standard({ headers })).toMatchObject({ host: "app.internal", scheme: "http", port: 3000 });
  expect(standard({ headers: { host: "[" }, localPort: 81 })).toMatchObject({ host: "", port: 81 });
});

test("the referring site is named unless it is our own", () => {
  const hosts = [
    "https://www.Google.com/search?q=a",
    "http://example.com:8080/a",
    "android-app://com.slack/",
    "junk",
  ];
  expect(hosts.map((referer) => standard({ headers: { referer } }).referrer_host)).toEqual([
    "google.com",
    "",
    "com.slack",
    "",
  ]);
});

test.each([
  [
    "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)",
    { is_bot: true, bot_name: "Googlebot" },
  ],
  [
    "Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko; compatible; GPTBot/1.2; +https://openai.com/gptbot)",
    { bot_name: "GPTBot" },
  ],
  [
    "facebookexternalhit/1.1 (+http://www.facebook.com/externalhit_uatext.php)",
    { bot_name: "facebookexternalhit" },
  ],
  ["curl/8.5.0", { is_bot: true, bot_name: "curl" }],
  [undefined, { is_bot: true, user_agent: "" }],
  [
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1",
    { is_bot: false, bot_name: "", browser: "Safari", os: "iOS", device: "mobile" },
  ],
  [
    "Mozilla/5.0 (X11; Linux x86_64; rv:130.0) Gecko/20100101 Firefox/130.0",
    { browser: "Firefox", os: "Linux", device: "desktop" },
  ],
])("the agent %s", (userAgent, expected) => {
  expect(standard({ headers: { "user-agent": userAgent } })).toMatchObject(expected);
});

describe("text", () => {
  test("an oversized value is cut and marked", () => {
    const row = standard({
      target: `/${"p".repeat(9000)}?${"q".repeat(9000)}`,
      tags: { note: "😀".repeat(2000) },
    });
    expect([row.path.length, row.query.length, row.path.at(-1)]).toEqual([4096, 4096, "…"]);
    expect(row.tags.note).toBe(`${"😀".repeat(511)}…`);
    expect(row.truncated).toEqual(["path", "query", "tags"]);
  });

  test("raw UTF-8 is read, and other bytes are repaired", () => {
    expect(standard({ target: Buffer.from("/café").toString("latin1") }).path).toBe("/café");
    expect(standard({ target: "/caf\xe9" }).path).toBe("/caf\ufffd");
  });

  test("a cut never splits a character", () => {
    check(fc.string({ unit: "grapheme" }), fc.integer({ min: 1, max: 20 }), (text, limit) => {
      expect(cut(text, limit).isWellFormed()).toBe(true);
      expect(cut(text, limit).length).toBeLessThanOrEqual(limit);
    });
  });

  test("decoding undoes encoding", () => {
    check(fc.string({ unit: "grapheme" }), (text) => percentDecode(encodeURIComponent(text)) === text);
  });

  test("no header or target makes the map throw", () => {
    const names = [
      "host",
      "user-agent",
      "referer",
      "forwarded",
      "x-forwarded-for",
      "x-forwarded-host",
      "content-type",
      "cookie",
    ];
    const junk = fc.string({ unit: "binary" });
    check(junk, fc.dictionary(fc.constantFrom(...names), junk), (target, headers) => {
      expect(isIP(standard({ target, headers, peerAddress: "10.0.0.1" }).ip)).not.toBe(0);
    });
  });
});

test("a WebSocket or an event stream is no latency, wherever it was heard of", () => {
  const requests = [
    { status: 101 },
    { responseType: "Text/Event-Stream; charset=utf-8" },
    { responseType: "text/html" },
  ];
  expect(requests.map((fields) => standard(fields).timing)).toEqual(["long_lived", "long_lived", "timed"]);
});
