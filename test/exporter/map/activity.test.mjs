import { expect, test } from "vitest";
import { loadConfig } from "../../../dist/config/load.js";
import { makeFacts, mapperOf } from "../../support/seed.mjs";

const labels = [
  { match: /^\/articles\/([^/?]*)/, label: "article", visit: "article" },
  { match: /^\/about/, label: "about", visit: "page" },
  { match: /^\/tags\/(\w+)/, label: "tag" },
];
const mapWith = (counters, fields) =>
  mapperOf(loadConfig({ labels, ignore: ["/articles/draft"], visitors: { counters } }))(makeFacts(fields));
const BOT = { "user-agent": "Googlebot/2.1" };

test.for([
  [{ target: "/articles/caf%C3%A9?page=2" }, {}, ["article café"]],
  [{ status: 304 }, {}, ["article 1"]],
  [{ target: "/about?x=1" }, {}, ["page /about"]],
  [{ target: "/articles/" }, {}, []],
  [{ target: "/articles/draft", events: [{ name: "a", props: {} }] }, {}, []],
  [{ target: "/tags/a" }, {}, []],
  [{ method: "OPTIONS" }, {}, []],
  [{ status: 404 }, {}, []],
  [{ status: 500 }, { failures: true }, ["article 1"]],
  [{ headers: BOT }, {}, []],
  [{ headers: BOT }, { bots: true }, ["article 1"]],
])("a label rule on %j with %j counts %j", ([fields, counters, expected]) => {
  const { visits = [] } = mapWith(counters, { target: "/articles/1", ...fields });
  expect(visits.map((row) => `${row.resource_type} ${row.resource_id}`)).toEqual(expected);
});

const visit = (by) => [{ resourceType: "post", resourceId: "1", fields: {}, by }];
const VISITORS = {
  cookieless: { visits: visit() },
  token: { visits: visit(), visitorToken: "a".repeat(32) },
  user: { visits: visit(), userId: "7" },
  account: { visits: visit({ type: "account", id: "3" }) },
  address: { visits: visit({ type: "ip", id: "192.0.2.1" }) },
};

test.for([
  [{}, "cookieless token user account address"],
  [{ addresses: false }, "token user account"],
  [{ visitorTypes: ["user"] }, "user"],
  [{ visitorTypes: ["account", "visitor"] }, "cookieless token account"],
  [{ visitorTypes: ["user"], addresses: true }, "cookieless user address"],
])("with %j these visitors count: %s", ([counters, expected]) => {
  const counted = Object.keys(VISITORS).filter((name) => mapWith(counters, VISITORS[name]).visits.length > 0);
  expect(counted.join(" ")).toBe(expected);
});

test("oversized events and fields are cut and marked", () => {
  const long = { note: "x".repeat(5000) };
  const { request, events, visits } = mapWith(
    {},
    { events: [{ name: "n".repeat(999), props: long }], visits: [{ ...visit()[0], fields: long }] },
  );
  expect([events[0].name, events[0].props.note, visits[0].fields.note].map(({ length }) => length)).toEqual([
    256, 1024, 1024,
  ]);
  expect(request.truncated).toEqual(expect.arrayContaining(["events", "visits"]));
});
