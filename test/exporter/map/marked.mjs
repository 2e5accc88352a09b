// In the cases of these tests, «this» must be masked and all else must stay.
import fc from "fast-check";
import { loadConfig } from "../../../dist/config/load.js";
import { EntryRecorder } from "../../../dist/exporter/recorders/entry-recorder.js";
import { makeFacts, mapperOf } from "../../support/seed.mjs";

export const sent = (marked) => marked.replace(/[«»]/g, "");
export const masked = (marked) => marked.replace(/«[^»]*»/g, "[REDACTED]");
export const check = (...property) => fc.assert(fc.property(...property), { seed: 11, numRuns: 300 });

/** `rows` maps a request with these fields and entries; `line` and `url` give what is stored of one text. */
export function mapping(options) {
  const map = mapperOf(loadConfig(options));
  const rows = (fields, entries = []) => {
    const facts = makeFacts(fields);
    for (const { kind = "log", ...entry } of entries) new EntryRecorder({ kind }).add(facts, entry, 0);
    return map(facts);
  };
  return {
    rows,
    line: (message) => rows({}, [{ name: "info", message }]).entries[0].message,
    url(target) {
      const { path, query } = rows({ target }).request;
      return query ? `${path}?${query}` : path;
    },
  };
}
