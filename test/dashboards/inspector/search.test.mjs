import fc from "fast-check";
import { expect, test } from "vitest";
import { UsageError } from "../../../dist/config/errors.js";
import { parseSearch, SEARCH_KEYS, term, withTerm } from "../../../dist/dashboards/inspector/search.js";

const SEEDED = { seed: 6, numRuns: 500 };
const awkward = fc.string({ unit: fc.constantFrom(...'ab /:="\\*,\n\té😀') });

test.each([
  ["", {}],
  ["  red   shoes ", { text: "red shoes" }],
  ['"status:500"', { text: "status:500" }],
  ["https://a.example/x", { text: "https://a.example/x" }],
  ["STATUS:404,5xx status:>299", { status: ["404", "5xx", { min: 300 }] }],
  ["status:<=299", { status: [{ max: 299 }] }],
  ["route:/users/:id cart", { route: ["/users/:id"], text: "cart" }],
  ["path:/api/*", { pathPrefix: "/api/" }],
  ["tag:plan tag:a=b:c tag:d:e", { tag: ["plan", { name: "a", value: "b:c" }, { name: "d", value: "e" }] }],
  ['tag:plan="free trial"', { tag: [{ name: "plan", value: "free trial" }] }],
  ["duration:>=1.5s duration:<=2000ms", { minDurationMs: 1500, maxDurationMs: 2000 }],
  ["duration:100..250", { minDurationMs: 100, maxDurationMs: 250 }],
  ["duration:slow", { durationTag: ["slow"] }],
  ["has:query:slow is:human", { entry: [{ kind: "query", flag: "slow" }], bot: false }],
])("reads %j", (search, filter) => {
  expect(parseSearch(search).filter).toEqual(filter);
});

test.each([
  ["status:soon", /status such as 404/],
  ["duration:>long", /time such as >500/],
  ["user:", /needs a value/],
  ["user:1 user:2", /only one/],
  ["is:constructor", /bot, human, unregistered/],
])("refuses %j", (search, message) => {
  expect(() => parseSearch(search)).toThrow(message);
});

test("every example of the help is a term that it reads", () => {
  for (const [key, { examples }] of SEARCH_KEYS) {
    for (const example of examples)
      expect(parseSearch(`${key}:${example}`).filter).not.toHaveProperty("text");
  }
});

test("the term of a tag, user or path finds exactly that, whatever its characters", () => {
  const property = fc.property(awkward, awkward, (name, value) => {
    const terms = [term("tag", name, value), term("user", value), term("path", name)];
    const search = [...terms, ...terms].reduce(withTerm, "");
    expect(parseSearch(search).filter).toEqual({ tag: [{ name, value }], user: value, path: name });
  });
  fc.assert(property, SEEDED);
});

test("any text is read, or refused as wrong usage", () => {
  const word = fc.tuple(fc.constantFrom("", ...[...SEARCH_KEYS.keys()].map((key) => `${key}:`)), awkward);
  const property = fc.property(fc.array(word), (words) => {
    let outcome;
    try {
      outcome = parseSearch(words.map((parts) => parts.join("")).join(" "));
    } catch (error) {
      outcome = error;
    }
    return outcome instanceof UsageError || typeof outcome.filter === "object";
  });
  fc.assert(property, SEEDED);
});
