import { gzipSync } from "node:zlib";
import fc from "fast-check";
import ipaddr from "ipaddr.js";
import { describe, expect, onTestFinished, test } from "vitest";
import { canonicalAddress } from "../../../dist/exporter/map/client-address.js";
import { maskAddress } from "../../../dist/exporter/map/visitor.js";
import { setErrorHandler } from "../../../dist/exporter/runtime/report.js";
import { createClient } from "../../../dist/index.js";
import { asAddress } from "../../../dist/schema/visit-terms.js";
import { mmdbFile } from "../../support/mmdb.mjs";
import { fixtureApp, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { makeFacts, mapperOf, seedRequests } from "../../support/seed.mjs";
import { eventually } from "../../support/wait.mjs";

const box = suiteSandbox();
const rowWith = (visitors, fields) => mapperOf(box.config({ visitors }))(makeFacts(fields)).request;

describe("addresses", () => {
  test("a masked address is not kept in stored headers or log lines either", async () => {
    const own = sandbox({ config: { bodies: true, visitors: { ip: "masked" } } });
    const app = await own.startApp(fixtureApp("visitors/site.cjs"));
    const address = "203.0.113.7";
    await app.send("/log", {
      headers: { "x-forwarded-for": address, "cf-connecting-ip": address, accept: "a/b" },
    });
    expect(await own.requests(1)).toMatchObject([{ ip: "203.0.113.0" }]);
    await eventually(async () => {
      expect(await own.sql("SELECT message FROM entries")).toEqual([
        { message: "from [REDACTED], not 203.0.113.77" },
      ]);
      expect(await own.sql("SELECT request_headers FROM payloads")).toMatchObject([
        {
          request_headers: {
            "x-forwarded-for": "[REDACTED]",
            "cf-connecting-ip": "[REDACTED]",
            accept: "a/b",
          },
        },
      ]);
    });
  });

  test("nor in an error's stack", () => {
    const stack = "Error: blocked 203.0.113.1\n    at app.js:1";
    const entries = [{ kind: "exception", name: "Error", message: "", flags: [], data: { stack }, tags: {} }];
    const event = mapperOf(box.config({ visitors: { ip: "none" } }))(makeFacts({ entries }));
    expect(event.entries[0].data.stack).toBe("Error: blocked [REDACTED]\n    at app.js:1");
  });

  test("a masked address is its /24 or /48 network, and filters spell addresses as rows do", () => {
    const check = (text) => {
      const ip = canonicalAddress(text);
      const [family, bits] = ip.includes(":") ? [ipaddr.IPv6, 48] : [ipaddr.IPv4, 24];
      expect(maskAddress(ip)).toBe(family.networkAddressFromCIDR(`${ip}/${bits}`).toString());
      // The URL standard spells an IPv6 address as RFC 5952 does.
      const spelled = ip.includes(":") ? new URL(`http://[${ip}]`).hostname.slice(1, -1) : ip;
      expect([ip, asAddress(text.toUpperCase())]).toEqual([spelled, spelled]);
    };
    fc.assert(fc.property(fc.oneof(fc.ipV4(), fc.ipV6()), check), { seed: 1, numRuns: 500 });
    expect(maskAddress("")).toBe("");
  });

  test.for([
    ["whole", ["203.0.113.77", "203.0.113.78"]],
    ["masked", ["203.0.113.0"]],
    ["none", [""]],
  ])("with ip: %s every table holds %j, and visitors stay distinct", async ([ip, kept]) => {
    const own = sandbox();
    const post = { resourceType: "post", resourceId: "1", fields: {} };
    const requests = ["203.0.113.77", "203.0.113.78", "203.0.113.77"].map((address) => ({
      peerAddress: address,
      events: [{ name: "signup", props: {} }],
      visits: [post, { ...post, by: { type: "ip", id: address } }],
    }));
    await seedRequests(own, requests, { visitors: { ip } });
    for (const table of ["request_rows", "event_rows", "visit_rows"]) {
      const rows = await own.sql(`SELECT * FROM ${table}`);
      expect([...new Set(rows.map((row) => row.ip))].sort()).toEqual(kept);
      expect(JSON.stringify(rows).includes("113.77")).toBe(ip === "whole");
    }
    expect(new Set((await own.requests(3)).map((row) => row.visitor_id)).size).toBe(2);

    const { visits } = createClient({ clickhouseUrl: own.url });
    expect(await visits.unique()).toBe(4);
    expect(await visits.total({ by: "203.0.113.77" })).toBe(2);
    expect(await visits.visitedBy({ by: "203.0.113.79" })).toBe(false);
    const [{ type, id }] = await visits.visitors({ byType: "ip", sort: "count" });
    expect(await visits.total({ by: { type, id } })).toBe(2);
  });
});

test("only cookies whose names match are stored, less their secrets", () => {
  const headers = {
    cookie: "other=abc; ab_token=abc; ab_test=caf%C3%A9; junk; ab_bad=%zz; theme=hunter22; __proto__=x",
  };
  expect(rowWith({}, { headers }).cookies).toEqual({});
  const { cookies } = rowWith({ storeCookies: [/^ab_/, "^theme$"] }, { headers, secrets: ["hunter22"] });
  expect({ ...cookies }).toEqual({
    ab_test: "café",
    ab_bad: "%zz",
    ab_token: "[REDACTED]",
    theme: "[REDACTED]",
  });
});

describe("country", () => {
  const header = "CF-IPCountry";
  const PLACES = {
    "203.0.113.0/24": { country: { iso_code: "DE" } },
    "198.51.100.0/25": { country_code: "JP", country: "Japan" },
    "2001:db8::/32": { country: "BR" },
  };

  test.for([
    ["127.0.0.1", "fr", "FR"],
    ["203.0.113.1", "FR", ""],
    ["127.0.0.1", "XX", ""],
    ["127.0.0.1", "T1", ""],
    ["127.0.0.1", "France", ""],
  ])("from peer %s the header %s gives %j", ([peerAddress, value, expected]) => {
    const fields = { peerAddress, headers: { "cf-ipcountry": value } };
    expect(rowWith({ country: { header } }, fields).country).toBe(expected);
    expect(rowWith({}, fields).country).toBe("");
  });

  test("an MMDB file beside the config answers from the whole address, after the header", async () => {
    box.write("conf/geo.mmdb", mmdbFile(PLACES));
    const config = { visitors: { ip: "none", country: { header, mmdb: "geo.mmdb" } } };
    const env = { REQHOUSE_CONFIG: box.write("conf/reqhouse.json", JSON.stringify(config)) };
    const app = await box.startApp(fixtureApp("plain.cjs"), { env });
    const addresses = ["203.0.113.9", "198.51.100.127", "198.51.100.128", "2001:db8::5"];
    for (const [at, address] of addresses.entries())
      await app.send(`/${at}`, { headers: { "x-forwarded-for": address } });
    await app.send("/4", { headers: { "x-forwarded-for": addresses[0], [header]: "FR" } });
    const countries = Object.fromEntries((await box.requests(5)).map(({ path, country }) => [path, country]));
    expect(countries).toEqual({ "/0": "DE", "/1": "JP", "/2": "", "/3": "BR", "/4": "FR" });
  });

  test("an IPv4 database does not answer for IPv6", () => {
    const country = { mmdb: box.write("v4.mmdb", mmdbFile({ "32.1.0.0/16": { country: "US" } }, 4)) };
    expect(rowWith({ country }, { peerAddress: "32.1.13.184" }).country).toBe("US");
    expect(rowWith({ country }, { peerAddress: "2001:db8::1" }).country).toBe("");
  });

  test.for([
    ["missing", undefined, "no such file"],
    ["empty", "", "not a whole MMDB file"],
    ["text", "network,country\n203.0.113.0/24,DE\n", "not a whole MMDB file"],
    ["cut", mmdbFile(PLACES).subarray(0, 400), "not a whole MMDB file"],
    ["packed", gzipSync(mmdbFile(PLACES)), "not a whole MMDB file"],
  ])("a %s file is named in an error, and the request is kept", ([name, content, cause]) => {
    const errors = [];
    setErrorHandler(({ message }) => errors.push(message));
    onTestFinished(() => setErrorHandler(undefined));
    const mmdb = content === undefined ? `${box.cwd}/${name}` : box.write(name, content);
    expect(rowWith({ country: { mmdb } })).toMatchObject({ country: "", ip: "203.0.113.1" });
    expect(errors).toEqual([expect.stringMatching(`"visitors.country.mmdb".*/${name}: .*${cause}`)]);
  });
});

test.for([
  [{ ip: "half" }, '"visitors.ip": expected "whole", "masked" or "none"'],
  [{ cookie: "yes" }, '"visitors.cookie": expected true, false or an object'],
  [{ cookie: { name: "a b" } }, '"visitors.cookie.name": expected a cookie name'],
  [{ cookie: { pixel: "v.gif" } }, '"visitors.cookie.pixel": expected a path'],
  [{ storeCookie: [] }, 'Did you mean "storeCookies"?'],
])("the config %j is refused", ([visitors, message]) => {
  expect(() => box.config({ visitors })).toThrow(message);
});
