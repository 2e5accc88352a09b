// npm run bench -- [PART…] [--rounds N] [--rows N] [--minutes N] [--keep DIR] [--query NAME] [--only]
// Prints Markdown. It fails on a wrong result, not on a missed target.
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { printVerdicts } from "./figures.mjs";
import { ingest } from "./ingest.mjs";
import { jsonRoute, sqlRoute, startUp } from "./overhead.mjs";
import { soak } from "./soak.mjs";
import { storage } from "./storage.mjs";

const PARTS = { json: jsonRoute, sql: sqlRoute, startup: startUp, ingest, storage, soak };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "5" },
    rows: { type: "string", default: "10000000" },
    minutes: { type: "string", default: "10" },
    // A folder in which the stored requests stay for the next run.
    keep: { type: "string" },
    query: { type: "string", multiple: true },
    // Leaves out the peers that no target refers to.
    only: { type: "boolean" },
  },
});
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`There is no part "${unknown}". Known: ${Object.keys(PARTS).join(", ")}.`);

const options = {
  ...values,
  rounds: Number(values.rounds),
  rows: Number(values.rows),
  minutes: Number(values.minutes),
};
console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`,
);
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS))
  await holdingProcess(PARTS[name](options));
printVerdicts();
