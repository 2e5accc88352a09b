// Wrote the samples in spool-v1/, once. They stand for what a released version left behind: never write them
// again. For a new format, run it with a new folder: node test/compatibility/make-spool-samples.mjs FOLDER
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadConfig } from "../../dist/config/load.js";
import { batchName } from "../../dist/exporter/deliver/batch/batch-format.js";
import { Batcher } from "../../dist/exporter/deliver/batch/batcher.js";
import { makeFacts, mapperOf } from "../support/seed.mjs";

const folder = process.argv[2];
const timestamp = Date.UTC(2026, 0, 15, 12);
const map = mapperOf(loadConfig());
const entry = {
  kind: "query",
  name: "SELECT ?",
  message: "",
  offsetMs: 1,
  durationMs: 2,
  count: 1,
  keepMs: 0,
};

/** A batch with a row for every table, and one with a loss. */
function batchesOf(path) {
  const batches = [];
  const batcher = new Batcher({ put: (batch) => void batches.push(batch) }, makeFacts().identity);
  const event = map(
    makeFacts({
      timestamp,
      target: `${path}?q=caf%C3%A9`,
      route: path,
      status: 201,
      durationMs: 12.5,
      tags: { plan: "pro" },
      entries: [{ ...entry, flags: [], data: {}, tags: {} }],
      payload: {
        request_headers: {},
        response_headers: {},
        parameters: {},
        request_body: "in",
        response_body: "out",
        flags: [],
      },
      events: [{ name: "signup", props: { from: path } }],
      visits: [{ resourceType: "page", resourceId: path, fields: {} }],
    }),
  );
  batcher.add(event);
  batcher.countOverQuota(event.request);
  batcher.seal();
  return batches;
}

mkdirSync(folder);
for (const [place, path] of [
  ["disk", "/from-disk"],
  ["redis", "/from-redis"],
]) {
  mkdirSync(join(folder, place));
  for (const { label, bytes } of batchesOf(path))
    writeFileSync(join(folder, place, batchName(label) + (place === "disk" ? ".batch" : "")), bytes);
}
const pushed = {
  service: "test-app",
  method: "GET",
  url: "/pushed?q=caf%C3%A9",
  status: 201,
  duration_ms: 12.5,
  timestamp,
  tags: { plan: "pro" },
};
writeFileSync(join(folder, "pushed.json"), `${JSON.stringify(pushed, null, 2)}\n`);
writeFileSync(join(folder, ".gitattributes"), "* -text\n");
