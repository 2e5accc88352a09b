import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromWire } from "../../../../dist/exporter/runtime/text.js";
import { stopsShortOf } from "../../../../dist/exporter/sources/access-logs/formats/access-log.js";
import { parseLine } from "../../../../dist/exporter/sources/access-logs/formats/parse-line.js";
import { combined, common, logTime, START } from "./logs.mjs";

const SEEDED = { seed: 5, numRuns: 300 };
const factsOf = (line, options = {}) => parseLine(line, options).facts;

describe("nginx and Apache", () => {
  const nginxEscaped = (text) =>
    Buffer.from(text)
      .toString("latin1")
      .replace(
        /[^ -~]|["\\]/g,
        (byte) => `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
      );
  const apacheEscaped = (text) => nginxEscaped(text).replaceAll("\\x22", '\\"').replaceAll("\\x5C", "\\\\");

  test("any user agent comes back through either server's escapes", () => {
    const agents = fc.string({
      unit: fc.oneof(fc.constantFrom('"', "\\", " ", "x", "2"), fc.string({ unit: "binary", maxLength: 1 })),
    });
    const property = fc.property(agents, fc.constantFrom(nginxEscaped, apacheEscaped), (agent, escaped) => {
      expect(fromWire(factsOf(combined({ agent: escaped(agent) })).headers["user-agent"])).toBe(agent);
    });
    fc.assert(property, SEEDED);
  });

  test("any instant comes back from any zone offset", () => {
    const seconds = fc.integer({ min: 0, max: 4_000_000_000 });
    const property = fc.property(seconds, fc.integer({ min: -720, max: 840 }), (second, offset) => {
      expect(parseLine(common({ time: second * 1000, offset }), {}).timestamp).toBe(second * 1000);
    });
    fc.assert(property, SEEDED);
  });

  test("a cut line is refused or seen to be short, wherever it is cut", () => {
    const line = `${combined()} 0.250`;
    const passed = [...line]
      .map((_, length) => line.slice(0, length).trim())
      .filter((cut) => typeof parseLine(cut, {}) !== "string" && !stopsShortOf(cut, line));
    expect(passed).toEqual([]);
    expect(stopsShortOf(`${combined()} 12.000`, line)).toBe(false);
  });

  test.each([
    ["", {}, undefined],
    [" -", {}, undefined],
    [" 0.250", {}, 250],
    [' "-" 812 1.500 1.499', {}, 1500],
    [' uct="0.001" rt=0.020 urt="0.019"', {}, 20],
    [" 2500", {}, 2.5],
    [" 431 5347", {}, undefined],
    [" 2500", { durationUnit: "ms" }, 2500],
    [" 431 5347 2", { durationUnit: "s" }, 2000],
    [" 2500", { durationUnit: "none" }, undefined],
  ])("the request time in %j with %j is %s ms", (suffix, options, ms) => {
    expect(factsOf(combined() + suffix, options).durationMs).toBe(ms);
    expect(factsOf(common() + suffix, options).durationMs).toBe(ms);
  });

  test.each([
    ["2001:db8::1 - -", { peerAddress: "2001:db8::1", userId: "", headers: { host: "" } }],
    [
      "a.example:443 192.0.2.1 - ann",
      { peerAddress: "192.0.2.1", userId: "ann", headers: { host: "a.example:443" } },
    ],
    ["192.0.2.1 - ann lee", { peerAddress: "192.0.2.1", userId: "ann lee" }],
    ['192.0.2.1 - ""', { userId: "" }],
    ["192.0.2.1, 10.0.0.1 - -", { peerAddress: "10.0.0.1", headers: { "x-forwarded-for": "192.0.2.1" } }],
  ])("a line that starts with %s", (head, facts) => {
    expect(factsOf(`${head} [${logTime(START)}] "GET / HTTP/1.1" 200 1`)).toMatchObject(facts);
  });

  test("reads an ISO time, a path with spaces, unescaped quotes and a client that left", () => {
    const parsed = parseLine(
      '::1 - - [2026-03-01T10:00:00.25+05:45] "GET /a b HTTP/2.0" 499 0 "-" "x"y"',
      {},
    );
    expect(parsed.timestamp).toBe(Date.UTC(2026, 2, 1, 4, 15, 0, 250));
    expect(parsed.facts).toMatchObject({
      target: "/a b",
      httpVersion: "2.0",
      aborted: true,
      headers: { "user-agent": 'x"y' },
    });
  });

  test.each([
    ["30/Feb/2026:10:00:00 +0000", "is not a time"],
    ["01/Foo/2026:10:00:00 +0000", "is not a time"],
    ["01/Feb/2026:10:00:00", "with a zone"],
    ["01/Feb/2200:10:00:00 +0000", "between 1970 and 2105"],
  ])("the time %s is refused", (time, reason) => {
    expect(parseLine(`::1 - - [${time}] "GET / HTTP/1.1" 200 1`, {})).toContain(reason);
  });
});

describe("Caddy", () => {
  const request = { remote_ip: "10.0.0.1", client_ip: "192.0.2.7", method: "GET", uri: "/", tls: {} };
  const entry = (fields) =>
    JSON.stringify({ ts: 1772359200.123, msg: "handled request", request, status: 200, ...fields });

  test.each([1772359200.123, 1772359200123.4, 1772359200123400000, "2026-03-01T12:00:00.123+0200"])(
    "reads the time %s",
    (ts) => {
      expect(parseLine(entry({ ts }), {}).timestamp).toBe(1772359200123);
    },
  );

  test("reads durations as seconds or as Go writes them, and Caddy's own choice of client", () => {
    expect(factsOf(entry({ duration: 0.25 }))).toMatchObject({
      durationMs: 250,
      peerAddress: "192.0.2.7",
      scheme: "https",
    });
    expect(factsOf(entry({ duration: "1m2.5s" })).durationMs).toBe(62_500);
    expect(factsOf(entry({ duration: "500µs" })).durationMs).toBe(0.5);
    expect(factsOf(entry({})).durationMs).toBeUndefined();
  });

  test("the error logger's copy of a request is not a second request", () => {
    expect(parseLine(entry({ logger: "http.log.error.log0" }), {})).toContain("not from its access log");
  });

  test("no value in any field makes it throw", () => {
    const names = fc.constantFrom(
      "ts",
      "request",
      "status",
      "duration",
      "resp_headers",
      "size",
      "logger",
      "headers",
      "uri",
    );
    const property = fc.property(fc.dictionary(names, fc.jsonValue()), (fields) => {
      for (const line of [entry(fields), entry({ request: { ...request, ...fields } })]) {
        const parsed = parseLine(line, {});
        expect(typeof parsed === "string" || Number.isInteger(parsed.timestamp)).toBe(true);
      }
    });
    fc.assert(property, SEEDED);
  });
});
