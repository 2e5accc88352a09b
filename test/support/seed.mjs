// Stores made-up requests through the real map and write path, for tests that need chosen times and durations.

import { BatchBuilder } from "../../dist/exporter/deliver/batch/batch-builder.js";
import { Facts } from "../../dist/exporter/runtime/facts.js";
import { randomNonce } from "../../dist/exporter/runtime/ids.js";
import { createIngest } from "../../dist/exporter/sources/start-up.js";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { insertRows } from "../../dist/schema/store/insert.js";
import { BROWSER } from "./http.mjs";

/** `fields` are those of Facts, and service, environment and release. */
export function makeFacts({ service = "test-app", environment = "", release = "1.2.3", ...fields } = {}) {
  const { timestamp = Date.now() - 1000, nonce = randomNonce(), headers, secrets, ...rest } = fields;
  const facts = new Facts({ service, environment, release, hostname: "test" }, "live", timestamp, nonce);
  const usual = {
    method: "GET",
    target: "/",
    scheme: "http",
    httpVersion: "1.1",
    status: 200,
    durationMs: 10,
  };
  const allHeaders = { host: "example.com", "user-agent": BROWSER, ...headers };
  if (secrets) facts.secrets = new Set(secrets);
  rest.visits = (rest.visits ?? []).map((visit, at) => ({ timestamp, sequence: at + 1, ...visit }));
  return Object.assign(facts, usual, { peerAddress: "203.0.113.1", headers: allHeaders }, rest);
}

/** Maps as a process does, remembering the requests before. */
export function mapperOf(config) {
  const ingest = createIngest(config);
  return (facts) => ingest.map(facts);
}

export async function seedRequests(box, requests, options, store = box.store) {
  const map = mapperOf(box.config(options));
  const batch = new BatchBuilder();
  for (const fields of requests) batch.addRows(map(makeFacts(fields)) ?? {});
  for (const chunk of batch.build()) await holdingProcess(insertRows(store, [chunk], randomNonce()));
}

/** A repeatable stream of numbers in [0, 1). */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
