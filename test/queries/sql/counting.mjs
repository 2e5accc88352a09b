// Plain counting, for expected values, and ways to compare them with what a query gives.
import { expect } from "vitest";
import { Catalog } from "../../../dist/queries/saved/catalog.js";
import { runSavedQuery } from "../../../dist/queries/saved/run.js";
import { workingInput } from "../../support/traffic.mjs";

export const catalog = new Catalog();

/** Runs over the whole seeded range, and without cutting the rows short, unless `input` says otherwise. */
export async function ask(box, name, input) {
  const query = catalog.get(name);
  const all = query.parameters.some(({ name }) => name === "limit") ? { limit: 100_000 } : {};
  return (await runSavedQuery(box.store, query, { ...workingInput(name), ...all, ...input })).rows;
}

export const sum = (items, of) => items.reduce((total, item) => total + Number(of(item)), 0);
export const distinct = (items, of) => new Set(items.map(of)).size;
export const largest = (items, of) => items.reduce((best, item) => (of(item) > of(best) ? item : best));
export const iso = (epochMs) => new Date(epochMs).toISOString();
export const bucketTime = (epochMs) => iso(epochMs).replace(".000", "");
export const isError = ({ status }) => status >= 500;
export const isView = ({ truth }) => !truth.bot && !truth.isAsset;
export const visitorCount = (requests) => distinct(requests, ({ truth }) => truth.number);
export const byEndpoint = ({ method, truth }) => ({ method, endpoint: truth.endpoint });
export const durations = (requests) =>
  requests.filter(({ truth }) => truth.isTimed).map(({ durationMs }) => durationMs);

/** One row per key: the key's fields, and those that `summarize` gives for its items. */
export function tally(items, keyOf, summarize) {
  const groups = new Map();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups].map(([key, group]) => ({ ...JSON.parse(key), ...summarize(group, JSON.parse(key)) }));
}

/** By nearest rank. */
export function percentile(values, percent) {
  return values.toSorted((one, other) => one - other)[Math.ceil((values.length * percent) / 100) - 1] ?? null;
}

/** Matches a number from `least` to `most`. */
export function between(least, most) {
  return {
    $$typeof: Symbol.for("jest.asymmetricMatcher"),
    asymmetricMatch: (actual) =>
      typeof actual === "number" && actual >= least - 1e-9 && actual <= most + 1e-9,
    toAsymmetricMatcher: () => `${least}…${most}`,
  };
}

/** Matches the value rounded to that many digits, or null where there is no value. */
export function rounded(value, digits = 4) {
  return Number.isFinite(value) ? between(value - 0.5 / 10 ** digits, value + 0.5 / 10 ** digits) : null;
}

/** Expects the same rows in any order. `keys` are the columns that tell them apart. */
export function expectRows(actual, expected, ...keys) {
  const key = (row) => JSON.stringify(keys.map((name) => row[name]));
  const sorted = (rows) => rows.toSorted((one, other) => (key(one) < key(other) ? -1 : 1));
  expect(expected.length).toBeGreaterThan(0);
  expect(sorted(actual)).toMatchObject(sorted(expected));
}

export function expectDescending(rows, column) {
  const values = rows.map((row) => row[column]);
  expect(values).toEqual(values.toSorted((one, other) => other - one));
}
