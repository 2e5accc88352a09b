import { expect, test } from "vitest";
import { loadConfig } from "../../../dist/config/load.js";
import { History } from "../../../dist/exporter/map/history.js";
import { createMapper } from "../../../dist/exporter/map/mapper.js";
import { createRedactor } from "../../../dist/exporter/map/redaction/redact.js";
import { makeFacts } from "../../support/seed.mjs";

const config = loadConfig({
  visitors: { ip: "masked" },
  labels: [{ match: /^\/(\w+)/, label: "a", visit: "page" }],
});

const entry = {
  kind: "log",
  name: "info",
  offsetMs: 0,
  durationMs: 0,
  count: 1,
  flags: [],
  tags: {},
  keepMs: 0,
};
const busyFacts = () =>
  makeFacts({
    timestamp: 1e12,
    nonce: "00000000000000ab",
    target: `/reset/hunter22?password=hunter33&q=${"x".repeat(5000)}`,
    route: "/reset/:token",
    params: { token: "hunter22" },
    headers: { referer: "https://a.test/?token=hunter44", "x-real-ip": "203.0.113.1" },
    secrets: ["hunter55"],
    tags: { note: "hunter55" },
    entries: [{ ...entry, message: "hunter22 from 203.0.113.1", data: { secret: "hunter66" } }],
    events: [{ name: "paid", props: { cvv: "123" } }],
    visits: [{ resourceType: "page", resourceId: "hunter55", fields: {} }],
    payload: {
      request_headers: { "x-real-ip": "203.0.113.1" },
      response_headers: {},
      parameters: { password: "hunter33" },
      request_body: "password=hunter33",
      response_body: "",
      flags: [],
    },
  });

test("the map leaves its input as it was, and gives the same rows whatever it mapped before", () => {
  const [map, history, facts] = [createMapper(config), new History(config), busyFacts()];
  const rows = map(facts, history);
  expect(JSON.stringify(rows)).not.toMatch(/hunter|203\.0\.113\.1/);
  expect(rows.request.truncated).toEqual(["query"]);
  expect(facts).toEqual(busyFacts());

  const later = makeFacts({ target: "/reset/abc", headers: { referer: "/reset/def" } });
  const expected = createMapper(config)(later, history);
  for (let n = 0; n < 600; n++) map(makeFacts({ target: `/page-${n.toString(36)}x` }), history);
  expect(map(later, history)).toEqual(expected);
  expect(map(facts, history)).toEqual(rows);
});

test("a field that no rule names is redacted, wherever it is added and whatever its shape", () => {
  const added = {
    text: "password=hunter77",
    list: ["hunter55"],
    map: { apiKey: "k", deep: { note: "hunter55" } },
  };
  const facts = busyFacts();
  for (const owner of [facts, facts.entries[0], facts.payload, facts.events[0], facts.visits[0]])
    Object.assign(owner, added);
  const redacted = createRedactor(config)(facts, new Map());
  for (const owner of [
    redacted,
    redacted.entries[0],
    redacted.payload,
    redacted.events[0],
    redacted.visits[0],
  ]) {
    expect(owner).toMatchObject({
      text: "password=[REDACTED]",
      list: ["[REDACTED]"],
      map: { apiKey: "[REDACTED]", deep: { note: "[REDACTED]" } },
    });
  }
});
